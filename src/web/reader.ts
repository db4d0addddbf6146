import { NewsdeskError } from '../errors.ts';
import { cached } from '../infra/async/cached.ts';
import { withDeadline } from '../infra/async/deadline.ts';
import { inWorker } from '../infra/async/in-worker.ts';
import { HOUR, SECOND } from '../infra/clock.ts';
import { type AddressRules, fetchGuarded, isListedHost } from '../infra/http/guarded.ts';
import type { Http } from '../infra/http/http.ts';
import { loadRobots } from '../infra/http/robots.ts';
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

const MAX_PAGE_BYTES = 15e6;

const extractInWorker = inWorker<Download, Extract>('web/extract', 'extract', 20 * SECOND);

/** Reads pages at untrusted URLs. Every redirect gets the same SSRF and robots.txt checks as the first URL. */
export function createPageReader({ http, ...rules }: ReaderOptions): PageReader {
  const fetchWithRedirects = (address: string, signal?: AbortSignal, check?: (url: URL) => Promise<void>) =>
    fetchGuarded(http, address, rules, async (url) => {
      await check?.(url);
      return { signal, maxBytes: MAX_PAGE_BYTES, retries: 0 };
    });

  const fetchRobots = cached(HOUR, (origin) =>
    loadRobots(origin, async (url) => (await fetchWithRedirects(url)).text()),
  );

  async function checkRobots(url: URL): Promise<void> {
    if ((await fetchRobots(url.origin)).forbids(url.href))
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
