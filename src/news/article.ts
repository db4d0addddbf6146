import { MINUTE } from '../infra/clock.ts';
import { fingerprint } from '../infra/fingerprint.ts';
import { clip } from '../text/text.ts';
import { isAggregator } from './credibility/outlet.ts';
import type { FeedItem } from './feeds/parse.ts';

export interface Article {
  /** The normalised URL, by which articles are deduplicated however they are linked or dated. */
  id: string;
  url: string;
  /** The outlet's own URL, when `url` is an aggregator's. */
  publisher?: string;
  /** The channel, project or blog, to show in place of the outlet's name. It has no effect on the rating. */
  sourceName?: string;
  title: string;
  summary: string;
  /** Absent when the source gave no date, or one in the future. */
  published?: number;
  /** When Newsdesk first saw it. */
  seen: number;
  /** When its text last changed enough to be news again, as when an incident is resolved. */
  revised?: number;
}

const TRACKING =
  /^(utm_|at_|ns_|wt[_.]|mc_|pk_|mtm_|_hs)|^(fbclid|gclid|dclid|msclkid|igshid|ocid|cmpid|cmp|smid|smtyp|partner|emc|ref|ref_src|rss|feedtype|feedname|maca|ito|mod|traffic_source|guccounter|ncid|xtor)$/i;
/** `ref=rss` is a tracking parameter, but `ref=1042` identifies the page. */
const isTracking = (name: string, value: string) =>
  TRACKING.test(name) && !(/^ref$/i.test(name) && /^\d|\d\d/.test(value));
const CLOCK_SKEW_MS = 15 * MINUTE;

const ITEM_MARK = '#newsdesk-';

/** Gives one of several items that share a link a URL of its own, which opens the same page. */
export function markItemUrl(address: string, key: string): string {
  return new URL(ITEM_MARK + fingerprint(key).slice(0, 10), address).href;
}

/**
 * Normalises a URL for deduplication: no scheme, tracking parameters, or www, mobile or AMP variant, and no fragment
 * but that of `markItemUrl`.
 */
export function normaliseUrl(address: string): string {
  const url = new URL(address);
  for (const [name, value] of [...url.searchParams]) if (isTracking(name, value)) url.searchParams.delete(name);
  url.searchParams.sort();
  const mark = url.hash.startsWith(ITEM_MARK) ? url.hash : '';
  return `${url.host.replace(/^(www|m|amp)\./, '')}${url.pathname.replace(/(?<!\/)\/+$/, '').replace(/\/amp$/, '')}${url.search}${mark}`;
}

/** Returns undefined for an item with no URL, or with neither title nor summary. */
export function toArticle(item: FeedItem, now: number): Article | undefined {
  const { title, url, summary, published, source, sourceName } = item;
  if (!url || !(title || summary)) return undefined;
  return {
    id: normaliseUrl(url),
    url,
    // Trusted only from aggregators: any other site could name a reliable outlet as its source to get its badge.
    publisher: source && isAggregator(url) ? source : undefined,
    sourceName,
    title: title || clip(summary, 140),
    summary,
    published: published !== undefined && published <= now + CLOCK_SKEW_MS ? Math.min(published, now) : undefined,
    seen: now,
  };
}

export const articleTime = (article: Article) => article.published ?? article.seen;

/** When it was last news: its revision, if it has one, or else its own time. */
export const latestTime = (article: Article) => article.revised ?? articleTime(article);
