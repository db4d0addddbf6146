import { type AnyFeed, parseFeed } from 'feedsmith';
import { NewsdeskError } from '../../errors.ts';
import { parseDate } from '../../text/dates.ts';
import { decodeText } from '../../text/decode.ts';
import { htmlToText } from '../../text/html.ts';
import { clip, oneLine, webAddress } from '../../text/text.ts';

/** Plain text throughout. */
export interface FeedItem {
  title: string;
  url?: string;
  summary: string;
  published?: number;
  /** The address of the outlet that the feed credits. */
  source?: string;
}

export interface FeedBytes {
  bytes: Uint8Array;
  /** Where the feed came from, for relative links. */
  url: string;
  charset?: string;
}

const MAX_TITLE = 300;
const MAX_SUMMARY = 600;
/** Text is cut to these lengths before any pattern sees it, so that a huge item costs no more than a long one. */
const MAX_MARKUP = 20_000;
const MAX_UNCLIPPED = 2000;
const BOILERPLATE =
  /\s*(The post .* appeared first on .*|(Continue reading|Read more|Read full article)\W*( Comments)?)$/;

/** Reads RSS, RDF, Atom or JSON Feed. */
export function readFeed({ bytes, url, charset }: FeedBytes): FeedItem[] {
  const declared = /^[^>]*encoding=["']([\w-]+)/.exec(Buffer.from(bytes.subarray(0, 200)).toString('latin1'))?.[1];
  const { home, entries } = entriesOf(parse(decodeText(bytes, declared ?? charset).trimStart()));
  const base = webAddress(home, webAddress(url)) ?? webAddress(url);
  return entries.map((entry) => ({
    title: clip(uncredited(plain(entry.title?.slice(0, MAX_UNCLIPPED)), entry.source?.title), MAX_TITLE),
    url: webAddress(entry.link, webAddress(entry.base, base) ?? base),
    summary: clip(
      htmlToText(entry.summary?.slice(0, MAX_MARKUP) ?? '')
        .slice(0, MAX_UNCLIPPED)
        .replace(BOILERPLATE, ''),
      MAX_SUMMARY,
    ),
    published: entry.dates.map(parseDate).find(Boolean),
    source: webAddress(entry.source?.url),
  }));
}

function parse(text: string): AnyFeed {
  try {
    return parseFeed(text);
  } catch (cause) {
    throw new NewsdeskError(
      /^<(!doctype )?html/i.test(text) ? 'it is a web page, not a feed' : 'it is not a readable feed',
      { code: 'malformed', cause },
    );
  }
}

/** Titles hold HTML more often than they say, but "Vec<T> explained" is no tag. */
function plain(title = ''): string {
  const markup = /<\/\w+>|<(br|img|p)\b[^>]*>/i.test(title);
  return oneLine(htmlToText(markup ? title : title.replaceAll('<', '&lt;')));
}

/** Aggregators end each title with the outlet's name, which would make all of its articles look alike. */
function uncredited(title: string, outlet?: string): string {
  const credit = ` - ${outlet}`;
  return outlet && title.endsWith(credit) ? title.slice(0, -credit.length) : title;
}

interface Entry {
  source?: { title?: string; url?: string };
  title?: string;
  link?: string;
  base?: string;
  summary?: string;
  dates: (string | undefined)[];
}

function entriesOf({ format, feed }: AnyFeed): { home?: string; entries: Entry[] } {
  switch (format) {
    case 'atom': {
      const link = (links: typeof feed.links, wanted: string) =>
        links?.find(({ rel = 'alternate' }) => rel === wanted)?.href;
      const entries = (feed.entries ?? []).map((entry) => ({
        title: entry.title?.value,
        link: link(entry.links, 'alternate') ?? webAddress(entry.id),
        base: entry.xml?.base,
        summary: entry.summary?.value ?? entry.content?.value,
        dates: [entry.published, entry.updated],
      }));
      return {
        home: feed.xml?.base ?? link(feed.links, 'self') ?? webAddress(link(feed.links, 'alternate')),
        entries,
      };
    }
    case 'json': {
      const entries = (feed.items ?? []).map((item) => ({
        title: item.title,
        link: item.url ?? item.external_url ?? webAddress(item.id),
        summary: (item.summary ?? item.content_text)?.replaceAll('<', '&lt;') ?? item.content_html,
        dates: [item.date_published, item.date_modified],
      }));
      return { home: feed.home_page_url, entries };
    }
    default: {
      const entries = (feed.items ?? []).map((item) => ({
        title: item.title,
        link: item.link ?? ('guid' in item ? webAddress(item.guid?.value) : undefined),
        base: item.xml?.base,
        source: 'source' in item ? item.source : undefined,
        summary: item.description ?? item.content?.encoded,
        dates: ['pubDate' in item ? item.pubDate : undefined, item.dc?.dates?.[0], item.atom?.updated],
      }));
      return { home: feed.xml?.base ?? feed.link, entries };
    }
  }
}
