<?xml version="1.0" encoding="UTF-8"?>
<rss version="2.0">
  <channel>
    <title>An Invented Blog</title>
    <description>Fiction, for trying Newsdesk.</description>
    <item>
      <title>Sponsored: Perpetual motion kettle goes on sale</title>
      <link>https://invented-blog.example/kettle</link>
      <description>The makers say that it never needs plugging in.</description>
    </item>
  </channel>
</rss>
