/** In the format of FEEDS_FILE. The "general" category includes all of them. */
export const BUILT_IN_FEEDS = `
world https://feeds.bbci.co.uk/news/world/rss.xml
world https://www.theguardian.com/world/rss
world https://feeds.npr.org/1004/rss.xml
world https://rss.nytimes.com/services/xml/rss/nyt/World.xml
world https://www.aljazeera.com/xml/rss/all.xml
world https://rss.dw.com/rdf/rss-en-world
world https://www.france24.com/en/rss
world https://www.pbs.org/newshour/feeds/rss/world

technology https://feeds.bbci.co.uk/news/technology/rss.xml
technology https://techcrunch.com/feed/
technology https://www.theverge.com/rss/index.xml
technology https://www.wired.com/feed/rss
technology https://www.technologyreview.com/feed
technology http://feeds.arstechnica.com/arstechnica/index
technology https://www.engadget.com/rss.xml

finance https://feeds.bbci.co.uk/news/business/rss.xml
finance https://www.cnbc.com/id/100003114/device/rss/rss.html
finance https://feeds.bloomberg.com/markets/news.rss
finance https://www.ft.com/markets?format=rss
finance https://www.theguardian.com/uk/business/rss
finance https://feeds.npr.org/1006/rss.xml
finance https://www.economist.com/finance-and-economics/rss.xml

sports http://feeds.bbci.co.uk/sport/rss.xml
sports https://www.espn.com/espn/rss/news
sports https://www.theguardian.com/uk/sport/rss
sports https://www.cbssports.com/rss/headlines/
sports https://www.skysports.com/rss/12040

science https://feeds.bbci.co.uk/news/science_and_environment/rss.xml
science https://www.nature.com/nature.rss
science https://www.science.org/rss/news_current.xml
science https://www.nasa.gov/feed/
science https://phys.org/rss-feed/
science https://www.theguardian.com/science/rss

health https://www.statnews.com/feed/
health https://kffhealthnews.org/feed/
health https://www.who.int/rss-feeds/news-english.xml
health https://medicalxpress.com/rss-feed/
health https://www.sciencedaily.com/rss/health_medicine.xml

entertainment https://variety.com/feed/rss/
entertainment https://deadline.com/feed/rss/
entertainment https://www.hollywoodreporter.com/c/movies/feed/
entertainment https://www.theguardian.com/uk/film/rss
entertainment https://feeds.npr.org/1008/rss.xml
`;
