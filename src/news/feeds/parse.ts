import { parseDate } from '../../text/dates.ts';
import { decodeText } from '../../text/decode.ts';
import { htmlToText } from '../../text/html.ts';
import { clip, oneLine, parseWebUrl } from '../../text/text.ts';
import { markItemUrl, normaliseUrl } from '../article.ts';
import { hostOf } from '../credibility/domains.ts';
import { type Entry, readChannel } from './entries.ts';
import { isPlatform, nameFromTitle, ownSourceName } from './naming.ts';
import { applyPlatformRules } from './platforms.ts';
import { summarise } from './summary.ts';

/** One entry of a feed. Its strings are plain text, not HTML. */
export interface FeedItem {
  title: string;
  url?: string;
  /** The link that the feed gives, when `url` replaces it. */
  via?: string;
  summary: string;
  published?: number;
  /** The URL of the outlet that the feed credits. */
  source?: string;
  /** The channel, project or blog, when that says more than the host of `url`. */
  sourceName?: string;
}

export interface FeedBytes {
  bytes: Uint8Array;
  /** Where the feed came from, for relative links. */
  url: string;
  charset?: string;
}

const MAX_TITLE_CHARS = 300;
/** A title is truncated to this length before any regex runs, to bound the time spent on a huge one. */
const MAX_TEXT_CHARS = 2000;

type LinkedEntry = Entry & { url?: string };

/** Reads RSS, RDF, Atom or JSON Feed. */
export function readFeed({ bytes, url, charset }: FeedBytes): FeedItem[] {
  const xmlEncoding = /^[^>]*encoding=["']([\w-]+)/.exec(Buffer.from(bytes.subarray(0, 200)).toString('latin1'))?.[1];
  const channel = readChannel(decodeText(bytes, xmlEncoding ?? charset).trimStart());
  const base = parseWebUrl(channel.base, parseWebUrl(url)) ?? parseWebUrl(url);
  const home = parseWebUrl(channel.home, parseWebUrl(url));
  const entries = channel.entries.map((entry) => ({
    ...entry,
    url: parseWebUrl(entry.link ?? entry.enclosure, parseWebUrl(entry.base, base) ?? base),
  }));
  const site = home ?? base ?? solePlatform(entries);
  const name = site && nameFromTitle(plainTitle(channel.title), site);
  const shared = sharedLinks(entries, home);

  return entries.map((entry) => {
    const title = clip(stripOutlet(plainTitle(entry.title), entry.source?.title), MAX_TITLE_CHARS);
    // A feed that links to other sites does not publish what is there. A podcast's audio may be hosted anywhere.
    const isOwn = site && entry.url && (!entry.link || hostOf(entry.url) === hostOf(site));
    const item = applyPlatformRules(
      {
        title,
        url: entry.url,
        summary: summarise(entry.summary ?? '', title !== ''),
        published: entry.dates.map(parseDate).find(Boolean),
        source: parseWebUrl(entry.source?.url),
        sourceName: isOwn ? name : undefined,
      },
      entry.summary ?? '',
    );
    if (!item.url) return item;
    const sourceName = ownSourceName(item.url, item.sourceName);
    return shared.has(item.url)
      ? { ...item, sourceName, url: markItemUrl(item.url, entry.guid ?? title), via: item.url }
      : { ...item, sourceName };
  });
}

/** A link of the feed, if all of them lead to one platform. It stands in for a home page that the feed omits. */
function solePlatform(entries: LinkedEntry[]): string | undefined {
  const first = entries[0]?.url;
  return first && isPlatform(first) && entries.every(({ url }) => url && hostOf(url) === hostOf(first))
    ? first
    : undefined;
}

/**
 * The links that do not identify an item: the feed's home page, and any that different items share. Items differ
 * by title, unless their guid is the same. A guid alone is not enough: newsrooms list one article under two of them.
 */
function sharedLinks(entries: LinkedEntry[], home?: string): Set<string> {
  const homeId = home && normaliseUrl(home);
  const firsts = new Map<string, Entry>();
  const shared = new Set<string>();
  for (const entry of entries) {
    if (!entry.url) continue;
    const first = firsts.get(entry.url) ?? entry;
    firsts.set(entry.url, first);
    const isHome = !entry.url.includes('#') && normaliseUrl(entry.url) === homeId;
    const isOther = first.title !== entry.title && (!entry.guid || first.guid !== entry.guid);
    if (isHome || isOther) shared.add(entry.url);
  }
  return shared;
}

/** Strips HTML, which titles often hold undeclared, but keeps text such as "Vec<T> explained". */
function plainTitle(raw = ''): string {
  const title = raw.slice(0, MAX_TEXT_CHARS);
  const markup = /<\/\w+>|<(br|img|p)\b[^>]*>/i.test(title);
  return oneLine(htmlToText(markup ? title : title.replaceAll('<', '&lt;')));
}

/** Removes the " - Outlet" suffix that aggregators add, which would make all of an outlet's articles look similar. */
function stripOutlet(title: string, outlet?: string): string {
  const credit = ` - ${outlet}`;
  return outlet && title.endsWith(credit) ? title.slice(0, -credit.length) : title;
}
