import { createRequire } from 'node:module';
import { NewsdeskError } from '../errors.ts';
import { cached } from '../infra/async/cached.ts';
import { withDeadline } from '../infra/async/deadline.ts';
import { inWorker } from '../infra/async/in-worker.ts';
import { HOUR, SECOND } from '../infra/clock.ts';
import { type Http, HttpError, type HttpResponse } from '../infra/http/http.ts';
import { clip, webAddress } from '../text/text.ts';
import type { Download, Extract } from './extract.ts';

export type PageReader = (
  url: string,
  signal?: AbortSignal,
  publicOnly?: boolean,
) => Promise<Extract & { url: string }>;

export interface ReaderOptions {
  http: Http;
  /** As "host" or "host:port". */
  privateHosts: string[];
  /** Leaves `privateHosts` as the only hosts that may be opened. */
  offline: boolean;
}

type Robots = { isDisallowed(url: string, agent: string): boolean | undefined };
// Its declared types do not match its CommonJS export.
const parseRobots: (url: string, text: string) => Robots = createRequire(import.meta.url)('robots-parser');

const MAX_REDIRECTS = 5;
const MAX_BYTES = 15e6;

const extractAside = inWorker<Download, Extract>('web/extract', 'extract', 20 * SECOND);

/** Reads pages whose addresses come from outside. Every redirect is held to the same rules as the first address. */
export function createPageReader({ http, privateHosts, offline }: ReaderOptions): PageReader {
  const allowed = privateHosts.map((host) => host.toLowerCase());
  const isAllowed = (url: URL) => allowed.includes(url.host) || allowed.includes(url.hostname);

  async function follow(
    address: string,
    signal?: AbortSignal,
    mayOpen?: (url: URL) => Promise<void>,
  ): Promise<HttpResponse> {
    let next = webAddress(address);
    for (let hops = 0; next && hops <= MAX_REDIRECTS; hops++) {
      const url = new URL(next);
      if (offline && !isAllowed(url))
        throw new NewsdeskError(`OFFLINE forbids opening ${url.host}`, { code: 'forbidden' });
      await mayOpen?.(url);
      const response = await http(url, {
        signal,
        maxBytes: MAX_BYTES,
        retries: 0,
        redirect: 'manual',
        publicOnly: !isAllowed(url),
      });
      const location = response.status >= 300 && response.headers.get('location');
      if (!location) return response;
      next = webAddress(location, url.href);
    }
    throw new NewsdeskError(next ? 'it redirects too often' : 'it leads to something other than a web address', {
      code: 'malformed',
    });
  }

  const robotsOf = cached(HOUR, async (origin) => {
    const address = `${origin}/robots.txt`;
    // A site without the file allows everything. One that fails to serve it has not said so.
    const response = await follow(address).catch((error) =>
      error instanceof HttpError && (error.status ?? 500) < 500 ? undefined : Promise.reject(error),
    );
    return parseRobots(address, response?.text().slice(0, 500_000) ?? '');
  });

  async function mayOpen(url: URL): Promise<void> {
    if ((await robotsOf(url.origin)).isDisallowed(url.href, 'Newsdesk'))
      throw new NewsdeskError(`the robots.txt of ${url.host} forbids reading it`, { code: 'forbidden' });
  }

  return async (address, outer, publicOnly) => {
    const check = (url: URL) =>
      publicOnly && isAllowed(url)
        ? Promise.reject(
            new NewsdeskError(`${url.host} is not available to other organisations`, { code: 'forbidden' }),
          )
        : mayOpen(url);
    const { url, bytes, charset, headers } = await withDeadline(15 * SECOND, outer, (signal) =>
      follow(address, signal, check),
    );
    const { title, text } = await extractAside({ bytes, charset, type: headers.get('content-type') ?? '' }, outer);
    return { url, title: clip(title, 300) || new URL(url).hostname, text };
  };
}
