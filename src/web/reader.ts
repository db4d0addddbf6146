import { createRequire } from 'node:module';
import { NewsdeskError } from '../errors.ts';
import { cached } from '../infra/async/cached.ts';
import { withDeadline } from '../infra/async/deadline.ts';
import { inWorker } from '../infra/async/in-worker.ts';
import { HOUR, SECOND } from '../infra/clock.ts';
import { type Http, HttpError, type HttpResponse } from '../infra/http/http.ts';
import { clip, parseWebUrl } from '../text/text.ts';
import type { Download, Extract } from './extract.ts';

export type PageReader = (
  url: string,
  signal?: AbortSignal,
  publicOnly?: boolean,
) => Promise<Extract & { url: string }>;

export interface ReaderOptions {
  http: Http;
  /** Hosts that may be opened even though they are not public, as "host" or "host:port". */
  privateHosts: string[];
  /** If true, only `privateHosts` may be opened. */
  offline: boolean;
}

type Robots = { isDisallowed(url: string, agent: string): boolean | undefined };
// robots-parser's type declarations do not match its CommonJS export.
const parseRobots: (url: string, text: string) => Robots = createRequire(import.meta.url)('robots-parser');

const MAX_REDIRECTS = 5;
const MAX_PAGE_BYTES = 15e6;

const extractInWorker = inWorker<Download, Extract>('web/extract', 'extract', 20 * SECOND);

/** Reads pages at untrusted URLs. Every redirect gets the same SSRF and robots.txt checks as the first URL. */
export function createPageReader({ http, privateHosts, offline }: ReaderOptions): PageReader {
  const allowed = privateHosts.map((host) => host.toLowerCase());
  const isAllowed = (url: URL) => allowed.includes(url.host) || allowed.includes(url.hostname);

  async function fetchWithRedirects(
    address: string,
    signal?: AbortSignal,
    check?: (url: URL) => Promise<void>,
  ): Promise<HttpResponse> {
    let next = parseWebUrl(address);
    for (let hops = 0; next && hops <= MAX_REDIRECTS; hops++) {
      const url = new URL(next);
      if (offline && !isAllowed(url))
        throw new NewsdeskError(`OFFLINE forbids opening ${url.host}`, { code: 'forbidden' });
      await check?.(url);
      const response = await http(url, {
        signal,
        maxBytes: MAX_PAGE_BYTES,
        retries: 0,
        redirect: 'manual',
        publicOnly: !isAllowed(url),
      });
      const location = response.status >= 300 && response.headers.get('location');
      if (!location) return response;
      next = parseWebUrl(location, url.href);
    }
    throw new NewsdeskError(next ? 'it redirects too often' : 'it leads to something other than a web address', {
      code: 'malformed',
    });
  }

  const fetchRobots = cached(HOUR, async (origin) => {
    const address = `${origin}/robots.txt`;
    // A missing robots.txt (4xx) allows everything. A server or network error does not, so the read fails.
    const response = await fetchWithRedirects(address).catch((error) =>
      error instanceof HttpError && (error.status ?? 500) < 500 ? undefined : Promise.reject(error),
    );
    return parseRobots(address, response?.text().slice(0, 500_000) ?? '');
  });

  async function checkRobots(url: URL): Promise<void> {
    if ((await fetchRobots(url.origin)).isDisallowed(url.href, 'Newsdesk'))
      throw new NewsdeskError(`the robots.txt of ${url.host} forbids reading it`, { code: 'forbidden' });
  }

  return async (address, signal, publicOnly) => {
    const check = (url: URL) =>
      publicOnly && isAllowed(url)
        ? Promise.reject(
            new NewsdeskError(`${url.host} is not available to other organisations`, { code: 'forbidden' }),
          )
        : checkRobots(url);
    const { url, bytes, charset, headers } = await withDeadline(15 * SECOND, signal, (deadline) =>
      fetchWithRedirects(address, deadline, check),
    );
    const { title, text } = await extractInWorker({ bytes, charset, type: headers.get('content-type') ?? '' }, signal);
    return { url, title: clip(title, 300) || new URL(url).hostname, text };
  };
}
