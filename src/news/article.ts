import { MINUTE } from '../infra/clock.ts';
import { clip } from '../text/text.ts';
import { isAggregator } from './credibility/outlet.ts';
import type { FeedItem } from './feeds/parse.ts';

export interface Article {
  /** The same for one article however it is linked or dated. */
  id: string;
  url: string;
  /** The outlet's own address, when `url` is an aggregator's. */
  publisher?: string;
  title: string;
  summary: string;
  /** Absent when the source gave no date, or one in the future. */
  published?: number;
  /** When Newsdesk first saw it. */
  seen: number;
}

const TRACKING =
  /^(utm_|at_|ns_|wt[_.]|mc_|pk_|mtm_|_hs)|^(fbclid|gclid|dclid|msclkid|igshid|ocid|cmpid|cmp|smid|smtyp|partner|emc|ref|ref_src|rss|feedtype|feedname|maca|ito|mod|traffic_source|guccounter|ncid|xtor)$/i;
/** `ref=rss` says where a reader came from, but `ref=1042` says which page is meant. */
const isTracking = (name: string, value: string) =>
  TRACKING.test(name) && !(/^ref$/i.test(name) && /^\d|\d\d/.test(value));
const CLOCK_SKEW_MS = 15 * MINUTE;

export function identityOf(address: string): string {
  const url = new URL(address);
  for (const [name, value] of [...url.searchParams]) if (isTracking(name, value)) url.searchParams.delete(name);
  url.searchParams.sort();
  return `${url.host.replace(/^(www|m|amp)\./, '')}${url.pathname.replace(/(?<!\/)\/+$/, '').replace(/\/amp$/, '')}${url.search}`;
}

/** An item with no link, or nothing to say, is no article. */
export function articleOf({ title, url, summary, published, source }: FeedItem, now: number): Article | undefined {
  if (!url || !(title || summary)) return undefined;
  return {
    id: identityOf(url),
    url,
    // Any other site could name a good outlet as its source and borrow the badge.
    publisher: source && isAggregator(url) ? source : undefined,
    title: title || clip(summary, 140),
    summary,
    published: published !== undefined && published <= now + CLOCK_SKEW_MS ? Math.min(published, now) : undefined,
    seen: now,
  };
}

export const timeOf = (article: Article) => article.published ?? article.seen;
