<?xml version="1.0" encoding="UTF-8"?>
<rss version="2.0">
  <channel>
    <title>The Imaginary Herald</title>
    <description>Fiction, for trying Newsdesk.</description>
    <item>
      <title>First public library opens in Moon colony at Tycho Base</title>
      <link>https://imaginary-herald.example/library</link>
      <description>Readers queued for hours in low gravity.</description>
    </item>
    <item>
      <title>Atlantis council approves a second underwater tram line</title>
      <link>https://imaginary-herald.example/tram</link>
      <description>Work is to start after the next spring tide.</description>
    </item>
  </channel>
</rss>
