import { type AnyFeed, parseFeed } from 'feedsmith';
import { NewsdeskError } from '../../errors.ts';
import { parseDate } from '../../text/dates.ts';
import { decodeText } from '../../text/decode.ts';
import { htmlToText } from '../../text/html.ts';
import { clip, oneLine, parseWebUrl } from '../../text/text.ts';

/** One entry of a feed. Its strings are plain text, not HTML. */
export interface FeedItem {
  title: string;
  url?: string;
  summary: string;
  published?: number;
  /** The URL of the outlet that the feed credits. */
  source?: string;
}

export interface FeedBytes {
  bytes: Uint8Array;
  /** Where the feed came from, for relative links. */
  url: string;
  charset?: string;
}

const MAX_TITLE_CHARS = 300;
const MAX_SUMMARY_CHARS = 600;
/** Text is truncated to these lengths before any regex runs, to bound the time spent on a huge item. */
const MAX_MARKUP_CHARS = 20_000;
const MAX_TEXT_CHARS = 2000;
const BOILERPLATE =
  /\s*(The post .* appeared first on .*|(Continue reading|Read more|Read full article)\W*( Comments)?)$/;

/** Reads RSS, RDF, Atom or JSON Feed. */
export function readFeed({ bytes, url, charset }: FeedBytes): FeedItem[] {
  const xmlEncoding = /^[^>]*encoding=["']([\w-]+)/.exec(Buffer.from(bytes.subarray(0, 200)).toString('latin1'))?.[1];
  const { home, entries } = extractEntries(parse(decodeText(bytes, xmlEncoding ?? charset).trimStart()));
  const base = parseWebUrl(home, parseWebUrl(url)) ?? parseWebUrl(url);
  return entries.map((entry) => ({
    title: clip(stripOutlet(plainTitle(entry.title?.slice(0, MAX_TEXT_CHARS)), entry.source?.title), MAX_TITLE_CHARS),
    url: parseWebUrl(entry.link, parseWebUrl(entry.base, base) ?? base),
    summary: clip(
      htmlToText(entry.summary?.slice(0, MAX_MARKUP_CHARS) ?? '')
        .slice(0, MAX_TEXT_CHARS)
        .replace(BOILERPLATE, ''),
      MAX_SUMMARY_CHARS,
    ),
    published: entry.dates.map(parseDate).find(Boolean),
    source: parseWebUrl(entry.source?.url),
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

/** Strips HTML, which titles often hold undeclared, but keeps text such as "Vec<T> explained". */
function plainTitle(title = ''): string {
  const markup = /<\/\w+>|<(br|img|p)\b[^>]*>/i.test(title);
  return oneLine(htmlToText(markup ? title : title.replaceAll('<', '&lt;')));
}

/** Removes the " - Outlet" suffix that aggregators add, which would make all of an outlet's articles look similar. */
function stripOutlet(title: string, outlet?: string): string {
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

function extractEntries({ format, feed }: AnyFeed): { home?: string; entries: Entry[] } {
  switch (format) {
    case 'atom': {
      const link = (links: typeof feed.links, wanted: string) =>
        links?.find(({ rel = 'alternate' }) => rel === wanted)?.href;
      const entries = (feed.entries ?? []).map((entry) => ({
        title: entry.title?.value,
        link: link(entry.links, 'alternate') ?? parseWebUrl(entry.id),
        base: entry.xml?.base,
        summary: entry.summary?.value ?? entry.content?.value,
        dates: [entry.published, entry.updated],
      }));
      return {
        home: feed.xml?.base ?? link(feed.links, 'self') ?? parseWebUrl(link(feed.links, 'alternate')),
        entries,
      };
    }
    case 'json': {
      const entries = (feed.items ?? []).map((item) => ({
        title: item.title,
        link: item.url ?? item.external_url ?? parseWebUrl(item.id),
        summary: (item.summary ?? item.content_text)?.replaceAll('<', '&lt;') ?? item.content_html,
        dates: [item.date_published, item.date_modified],
      }));
      return { home: feed.home_page_url, entries };
    }
    default: {
      const entries = (feed.items ?? []).map((item) => ({
        title: item.title,
        link: item.link ?? ('guid' in item ? parseWebUrl(item.guid?.value) : undefined),
        base: item.xml?.base,
        source: 'source' in item ? item.source : undefined,
        summary: item.description ?? item.content?.encoded,
        dates: ['pubDate' in item ? item.pubDate : undefined, item.dc?.dates?.[0], item.atom?.updated],
      }));
      return { home: feed.xml?.base ?? feed.link, entries };
    }
  }
}
