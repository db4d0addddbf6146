<?xml version="1.0" encoding="UTF-8"?>
<rss version="2.0">
  <channel>
    <title>The Fictional Ledger</title>
    <description>Fiction, for trying Newsdesk.</description>
    <item>
      <title>Moon colony opens its first public library</title>
      <link>https://fictional-ledger.example/moon-library</link>
      <description>The library at Tycho Base lends 4,000 books, all flown in by cargo rocket.</description>
    </item>
    <item>
      <title>Opinion: Robots deserve a tea break too</title>
      <link>https://fictional-ledger.example/opinion/tea-break</link>
      <description>A made-up columnist argues that even machines work better after a pause.</description>
    </item>
  </channel>
</rss>
