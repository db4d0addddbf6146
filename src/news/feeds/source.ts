import { readFile, stat } from 'node:fs/promises';
import { basename } from 'node:path';
import { unescape as percentDecoded } from 'node:querystring';
import { fileURLToPath } from 'node:url';
import { NewsdeskError } from '../../errors.ts';
import { inWorker } from '../../infra/async/in-worker.ts';
import { MINUTE, SECOND } from '../../infra/clock.ts';
import type { Http } from '../../infra/http/http.ts';
import type { Feed } from './list.ts';
import type { FeedBytes, FeedItem } from './parse.ts';

/** What makes the next request conditional. */
export interface Validators {
  etag?: string;
  modified?: string;
}

/** Anything that is polled for articles. */
export interface NewsSource {
  key: string;
  /** Fit to show in chat, which a feed's full address may not be. */
  name: string;
  /** Tells it from others of its name in the log. A path or query would too, but may hold a key. */
  detail: string;
  categories: string[];
  intervalMs: number;
  /** A request for general news does not poll it, because its quota is scarce. */
  ownCategoryOnly?: boolean;
  /** Undefined when nothing has changed. Reading is a second step, since only downloading can hang. */
  download(
    known: Validators,
    signal?: AbortSignal,
  ): Promise<{ validators: Validators; read(): Promise<FeedItem[]> } | undefined>;
}

const MAX_FEED_BYTES = 20e6;
/** A larger feed takes long enough to parse that it would hold up the bot. */
const SMALL_FEED_BYTES = 10_000;

const readAside = inWorker<FeedBytes, FeedItem[]>('news/feeds/parse', 'readFeed', 60 * SECOND);

async function read({ bytes, url, charset }: FeedBytes): Promise<FeedItem[]> {
  return bytes.length > SMALL_FEED_BYTES
    ? readAside({ bytes, url, charset })
    : (await import('./parse.ts')).readFeed({ bytes, url, charset });
}

export function feedSource({ url, categories, line }: Feed, http: Http): NewsSource {
  const detail = `${categories.join(', ')}; line ${line} of the feed list`;
  if (url.startsWith('file:')) {
    const path = fileURLToPath(url);
    return {
      key: url,
      name: basename(path),
      detail,
      categories,
      intervalMs: 0,
      async download(known) {
        const { size, mtimeMs } = await stat(path);
        if (size > MAX_FEED_BYTES)
          throw new NewsdeskError(`it is larger than the limit of ${MAX_FEED_BYTES / 1e6} MB`, { code: 'too_large' });
        const etag = `${size}:${mtimeMs}`;
        return etag === known.etag
          ? undefined
          : { validators: { etag }, read: async () => read({ bytes: await readFile(path), url }) };
      },
    };
  }
  // fetch refuses an address that holds a login, and the key is stored.
  const address = new URL(url);
  const { username, password } = address;
  const login = (username || password) && Buffer.from(percentDecoded(`${username}:${password}`)).toString('base64');
  address.username = '';
  address.password = '';
  return {
    key: login ? `${address.href} line ${line}` : url,
    name: address.hostname.replace(/^(www|feeds?|rss)\./, ''),
    detail,
    categories,
    intervalMs: 15 * MINUTE,
    async download({ etag, modified }, signal) {
      const headers = {
        ...(login && { authorization: `Basic ${login}` }),
        ...(etag && { 'if-none-match': etag }),
        ...(modified && { 'if-modified-since': modified }),
      };
      const response = await http(address, { headers, signal, maxBytes: MAX_FEED_BYTES, retries: 0 });
      if (response.status === 304) return undefined;
      const validators = {
        etag: response.headers.get('etag') ?? undefined,
        modified: response.headers.get('last-modified') ?? undefined,
      };
      return { validators, read: () => read(response) };
    },
  };
}
