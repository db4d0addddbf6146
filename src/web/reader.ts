import { createRequire } from 'node:module';
import { NewsdeskError } from '../errors.ts';
import { cached } from '../infra/async/cached.ts';
import { withDeadline } from '../infra/async/deadline.ts';
import { inWorker } from '../infra/async/in-worker.ts';
import { HOUR, SECOND } from '../infra/clock.ts';
import { type AddressRules, fetchGuarded, isListedHost } from '../infra/http/guarded.ts';
import { type Http, HttpError } from '../infra/http/http.ts';
import { clip } from '../text/text.ts';
import type { Download, Extract } from './extract.ts';

export type PageReader = (
  url: string,
  signal?: AbortSignal,
  publicOnly?: boolean,
) => Promise<Extract & { url: string }>;

export interface ReaderOptions extends AddressRules {
  http: Http;
}

type Robots = { isDisallowed(url: string, agent: string): boolean | undefined };
// robots-parser's type declarations do not match its CommonJS export.
const parseRobots: (url: string, text: string) => Robots = createRequire(import.meta.url)('robots-parser');

const MAX_PAGE_BYTES = 15e6;

const extractInWorker = inWorker<Download, Extract>('web/extract', 'extract', 20 * SECOND);

/** Reads pages at untrusted URLs. Every redirect gets the same SSRF and robots.txt checks as the first URL. */
export function createPageReader({ http, ...rules }: ReaderOptions): PageReader {
  const fetchWithRedirects = (address: string, signal?: AbortSignal, check?: (url: URL) => Promise<void>) =>
    fetchGuarded(http, address, rules, async (url) => {
      await check?.(url);
      return { signal, maxBytes: MAX_PAGE_BYTES, retries: 0 };
    });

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
      publicOnly && isListedHost(url, rules.privateHosts)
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
