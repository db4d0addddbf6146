<?xml version="1.0" encoding="UTF-8"?>
<rss version="2.0">
  <channel>
    <title>The Pretend Turnip</title>
    <description>Fiction, for trying Newsdesk.</description>
    <item>
      <title>Local cloud refuses to rain until it feels appreciated</title>
      <link>https://pretend-turnip.example/cloud</link>
      <description>Talks with the weather office have broken down.</description>
    </item>
  </channel>
</rss>
