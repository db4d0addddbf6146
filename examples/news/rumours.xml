<?xml version="1.0" encoding="UTF-8"?>
<rss version="2.0">
  <channel>
    <title>Made-Up Rumours</title>
    <description>Fiction, for trying Newsdesk.</description>
    <item>
      <title>You won't believe what this dragon keeps in its fridge</title>
      <link>https://made-up-rumours.example/dragon</link>
      <description>Nobody has confirmed any of it.</description>
    </item>
  </channel>
</rss>
