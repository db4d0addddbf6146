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

/** HTTP cache validators (ETag and Last-Modified) for a conditional request. */
export interface Validators {
  etag?: string;
  modified?: string;
}

/** Anything that is polled for articles. */
export interface NewsSource {
  key: string;
  /** Safe to show in chat, unlike a feed's full URL. */
  name: string;
  /** Distinguishes sources with one name in the log, without the URL's path or query, which may hold an API key. */
  detail: string;
  categories: string[];
  intervalMs: number;
  /** A request for general news does not poll it, because its quota is scarce. */
  ownCategoryOnly?: boolean;
  /** Resolves to undefined if nothing has changed. Parsing (`read`) is separate, since only the download can hang. */
  download(
    known: Validators,
    signal?: AbortSignal,
  ): Promise<{ validators: Validators; read(): Promise<FeedItem[]> } | undefined>;
}

const MAX_FEED_BYTES = 20e6;
/** Larger feeds are parsed in a worker thread, so that they do not block the event loop. */
const SMALL_FEED_BYTES = 10_000;

const readInWorker = inWorker<FeedBytes, FeedItem[]>('news/feeds/parse', 'readFeed', 60 * SECOND);

async function read({ bytes, url, charset }: FeedBytes): Promise<FeedItem[]> {
  return bytes.length > SMALL_FEED_BYTES
    ? readInWorker({ bytes, url, charset })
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
  // Credentials move to a header: fetch rejects a URL that has them, and they must not be stored in `key`.
  const address = new URL(url);
  const { username, password } = address;
  const basicAuth = (username || password) && Buffer.from(percentDecoded(`${username}:${password}`)).toString('base64');
  address.username = '';
  address.password = '';
  return {
    key: basicAuth ? `${address.href} line ${line}` : url,
    name: address.hostname.replace(/^(www|feeds?|rss)\./, ''),
    detail,
    categories,
    intervalMs: 15 * MINUTE,
    async download({ etag, modified }, signal) {
      const headers = {
        ...(basicAuth && { authorization: `Basic ${basicAuth}` }),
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
