import { readFile, realpath, stat } from 'node:fs/promises';
import { basename, dirname, join, sep } from 'node:path';
import { unescape as percentDecoded } from 'node:querystring';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { NewsdeskError } from '../../errors.ts';
import { inWorker } from '../../infra/async/in-worker.ts';
import { MINUTE, SECOND } from '../../infra/clock.ts';
import { fingerprint } from '../../infra/fingerprint.ts';
import { type AddressRules, fetchGuarded } from '../../infra/http/guarded.ts';
import { type Http, HttpError, type HttpRequest, type HttpResponse } from '../../infra/http/http.ts';
import type { FollowedFeed } from '../types.ts';
import type { Feed } from './list.ts';
import type { FeedBytes, FeedItem } from './parse.ts';

/** HTTP cache validators (ETag and Last-Modified) for a conditional request. */
export interface Validators {
  etag?: string;
  modified?: string;
  /** The feed that they belong to, when the source is a web page that names one. */
  discovered?: string;
}

interface Download {
  validators: Validators;
  read(): Promise<FeedItem[]>;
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
  download(known: Validators, signal?: AbortSignal): Promise<Download | undefined>;
}

const PUBLIC_ONLY: AddressRules = { privateHosts: [], offline: false };
const POLL_MS = 15 * MINUTE;
const MAX_FEED_BYTES = 20e6;
/** Larger feeds are parsed in a worker thread, so that they do not block the event loop. */
const SMALL_FEED_BYTES = 10_000;

const readInWorker = inWorker<FeedBytes, FeedItem[]>('news/feeds/parse', 'readFeed', 60 * SECOND);

async function read({ bytes, url, charset }: FeedBytes): Promise<FeedItem[]> {
  return bytes.length > SMALL_FEED_BYTES
    ? readInWorker({ bytes, url, charset })
    : (await import('./parse.ts')).readFeed({ bytes, url, charset });
}

/** Whether the first element, after any declaration and comments, is that of HTML. */
function isWebPage({ bytes }: FeedBytes): boolean {
  const head = Buffer.from(bytes.subarray(0, 2000)).toString('latin1');
  return /^(!doctype )?html/i.test(/<(!doctype html|\w+)/i.exec(head.replace(/<!--.*?-->/gs, ''))?.[1] ?? '');
}

const discoverFeed = async (page: FeedBytes) => (await import('./discover.ts')).discoverFeed(page);

const hostName = (address: URL) => address.hostname.replace(/^(www|feeds?|rss)\./, '');

export function feedSource({ url, categories, line, rules = PUBLIC_ONLY }: Feed, http: Http): NewsSource {
  const detail = `${categories.join(', ')}; line ${line} of the feed list`;
  if (url.startsWith('file:')) {
    const path = fileURLToPath(url);
    const download: NewsSource['download'] = (known, signal) => downloadFile(path, known, { http, rules, signal });
    return { key: url, name: basename(path), detail, categories, intervalMs: 0, download };
  }
  // Credentials move to a header: fetch rejects a URL that has them, and they must not be stored in `key`.
  const address = new URL(url);
  const { username, password } = address;
  const basicAuth = (username || password) && Buffer.from(percentDecoded(`${username}:${password}`)).toString('base64');
  address.username = '';
  address.password = '';
  return {
    key: basicAuth ? `${address.href} line ${line}` : url,
    name: hostName(address),
    detail,
    categories,
    intervalMs: POLL_MS,
    download: (known, signal) => downloadWeb(address, basicAuth, known, { http, rules, signal }),
  };
}

/** A feed that was added from chat. Unlike the operator's, its own address passes the guard too, at every poll. */
export function followedSource({ url, isPublicOnly }: FollowedFeed, usual: AddressRules, http: Http): NewsSource {
  const address = new URL(url);
  const rules = isPublicOnly ? { ...usual, privateHosts: [] } : usual;
  return {
    // Never the key of an operator's feed, whose stored articles could otherwise be read without passing the guard.
    key: `followed${isPublicOnly ? ' publicly' : ''} ${fingerprint(url)}`,
    name: hostName(address),
    detail: 'followed from chat',
    categories: ['general'],
    intervalMs: POLL_MS,
    download: (known, signal) => downloadWeb(address, '', known, { http, rules, signal, isUntrusted: true }),
  };
}

interface Access {
  http: Http;
  rules: AddressRules;
  signal?: AbortSignal;
  isUntrusted?: boolean;
}

async function downloadWeb(address: URL, basicAuth: string, known: Validators, access: Access) {
  const { http, rules, signal, isUntrusted } = access;
  const request = (url: URL, { etag, modified }: Validators): HttpRequest => ({
    headers: {
      // A page may name a feed on another site, which must not get the login.
      ...(basicAuth && url.origin === address.origin && { authorization: `Basic ${basicAuth}` }),
      ...(etag && { 'if-none-match': etag }),
      ...(modified && { 'if-modified-since': modified }),
    },
    signal,
    maxBytes: MAX_FEED_BYTES,
    retries: 0,
  });
  const downloadNamed = async (discovered: string, validators: Validators) =>
    toDownload(await fetchGuarded(http, discovered, rules, (url) => request(url, validators)), discovered);

  if (known.discovered) {
    try {
      return await downloadNamed(known.discovered, known);
    } catch (error) {
      // Only a feed that is gone may have moved, so that the page names another.
      if (!(error instanceof HttpError && (error.status === 404 || error.status === 410))) throw error;
    }
  }
  const validators = known.discovered ? {} : known;
  const response = await (isUntrusted
    ? fetchGuarded(http, address.href, rules, (url) => request(url, validators))
    : http(address, request(address, validators)));
  return isWebPage(response) ? downloadNamed((await discoverFeed(response)).href, {}) : toDownload(response);
}

function toDownload(response: HttpResponse, discovered?: string): Download | undefined {
  if (response.status === 304) return undefined;
  const validators = {
    etag: response.headers.get('etag') ?? undefined,
    modified: response.headers.get('last-modified') ?? undefined,
    discovered,
  };
  return { validators, read: () => read(response) };
}

/** A tag that changes whenever the file does. Rejects a file that is too large. */
async function checkFile(path: string): Promise<string> {
  const { size, mtimeMs } = await stat(path);
  if (size > MAX_FEED_BYTES)
    throw new NewsdeskError(`it is larger than the limit of ${MAX_FEED_BYTES / 1e6} MB`, { code: 'too_large' });
  return `${size}:${mtimeMs}`;
}

const loadFile = async (path: string) => ({ bytes: await readFile(path), url: pathToFileURL(path).href });

async function downloadFile(path: string, known: Validators, access: Access): Promise<Download | undefined> {
  const etag = await checkFile(path);
  if (etag === known.etag) return undefined;
  const file = await loadFile(path);
  if (!isWebPage(file)) return { validators: { etag }, read: () => read(file) };
  const feed = await loadNamed(await discoverFeed(file), dirname(path), access);
  // No tag is kept, since the feed changes while the page stays the same.
  return { validators: { etag: undefined }, read: () => read(feed) };
}

/** Loads the feed that a saved page names: a web address, or a file within the page's own folder. */
async function loadNamed(address: URL, folder: string, { http, rules, signal }: Access): Promise<FeedBytes> {
  if (address.protocol !== 'file:')
    return fetchGuarded(http, address.href, rules, () => ({ signal, maxBytes: MAX_FEED_BYTES, retries: 0 }));
  const path = fileURLToPath(address);
  const isInside = (inner: string, outer: string) => inner.startsWith(join(outer, sep));
  if (!isInside(path, folder) || !isInside(await realpath(path), await realpath(folder)))
    throw new NewsdeskError('it is a web page that names a file outside its folder', { code: 'forbidden' });
  await checkFile(path);
  return loadFile(path);
}
