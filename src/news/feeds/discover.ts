import { Parser } from 'htmlparser2';
import { NewsdeskError } from '../../errors.ts';
import { decodeText } from '../../text/decode.ts';
import type { FeedBytes } from './parse.ts';

const FEED_TYPE = /^application\/((rss|atom|rdf)\+xml|feed\+json)\b/i;
/** Generous, because some sites name their feed after a megabyte of scripts. */
const MAX_PAGE_BYTES = 3e6;

/** The address of the first feed that a web page names, other than a feed of comments. It may have any scheme. */
export function discoverFeed({ bytes, url, charset }: FeedBytes): URL {
  const tags = decodeText(bytes.subarray(0, MAX_PAGE_BYTES), charset).match(/<(link|base)\s[^<>]{1,2000}>/gi) ?? [];
  let base = url;
  const feeds: { address: URL; isComments: boolean }[] = [];
  new Parser({
    onopentag(name, { rel = '', type = '', title = '', href }) {
      if (!href || !URL.canParse(href, base)) return;
      const address = new URL(href, base);
      if (name === 'base') base = address.href;
      else if (/\balternate\b/i.test(rel) && FEED_TYPE.test(type))
        feeds.push({ address, isComments: /\bcomments\b/i.test(`${title} ${address.pathname}`) });
    },
  }).end(tags.join(''));
  const feed = feeds.find(({ isComments }) => !isComments) ?? feeds[0];
  if (!feed) throw new NewsdeskError('it is a web page, not a feed, and names no feed', { code: 'malformed' });
  return feed.address;
}
