import { errorCode, errorMessage } from '../../errors.ts';
import { inWorker } from '../../infra/async/in-worker.ts';
import { HOUR, MINUTE, SECOND } from '../../infra/clock.ts';
import type { HttpResponse } from '../../infra/http/http.ts';
import { loadRobots } from '../../infra/http/robots.ts';
import { SourceError } from '../../knowledge/connector.ts';
import { unsupportedCause } from '../../readers/formats.ts';
import { parseWebUrl } from '../../text/text.ts';
import type { ConnectorDeps } from '../shared/deps.ts';
import { createRequester, hasStatus } from '../shared/request.ts';
import { leadsToLogin, normalize, type Scope } from './addresses.ts';
import type { Page, PageCache } from './cache.ts';
import { formatOf, isDownload } from './formats.ts';
import type { Download, Inspection } from './inspect.ts';

export type Visit =
  | { kind: 'page'; page: Page }
  | { kind: 'redirect'; to: string; isPermanent: boolean }
  | { kind: 'gone' }
  /** `page` is what the last good response held. */
  | { kind: 'failed'; error: unknown; page?: Page };

export const MAX_REDIRECTS = 5;
const PAGE_TIMEOUT_MS = 15 * SECOND;
const DOWNLOAD_TIMEOUT_MS = 2 * MINUTE;
const MAX_DELAY_MS = MINUTE;
/** For this long, a crawl that was killed is continued without asking again for pages that have no validator. */
const RESUME_MS = 6 * HOUR;

const inspectInWorker = inWorker<Download, Inspection>('connectors/website/inspect', 'inspect', 30 * SECOND);

const redirectOf = ({ status, headers, url }: HttpResponse) =>
  status >= 300 && status !== 304 ? parseWebUrl(headers.get('location'), url) : undefined;

export type Site = Awaited<ReturnType<typeof openSite>>;

/** Reads robots.txt, and gives the means to fetch from a site at the pace that it asks for. No other origin is contacted. */
export async function openSite(scope: Scope, cache: PageCache | undefined, deps: ConnectorDeps, signal?: AbortSignal) {
  const { clock } = deps;
  const request = createRequester(deps);
  let [delayMs, turn] = [0, Promise.resolve()];

  /** Follows the redirects that `isFollowed` accepts. */
  async function get(url: string, isFollowed: (to: string) => boolean, headers?: Record<string, string>) {
    const timeoutMs = isDownload(url) ? DOWNLOAD_TIMEOUT_MS : PAGE_TIMEOUT_MS;
    for (let [next, hops] = [url, 0]; hops <= MAX_REDIRECTS; hops++) {
      if (delayMs) turn = turn.then(() => clock.sleep(delayMs, signal));
      await turn;
      const response = await request(next, { headers, signal, timeoutMs, retries: 2, redirect: 'manual' });
      const to = redirectOf(response);
      if (!to || !isFollowed(to)) return response;
      next = to;
    }
    throw new Error('it redirects too often');
  }

  const isOwn = (url: string) => url.startsWith(`${scope.origin}/`);
  const robots = await loadRobots(scope.origin, async (url) => (await get(url, isOwn)).text()).catch((cause) => {
    signal?.throwIfAborted();
    throw new SourceError(`robots.txt cannot be read: ${errorMessage(cause)}`, {
      code: 'unavailable',
      remedy: 'Check `url`, the network and the state of the site. It is tried again by itself.',
      cause,
    });
  });
  delayMs = Math.min(robots.delayMs, MAX_DELAY_MS);

  async function download(url: string, old: Page | undefined, isSitemap: boolean): Promise<Visit> {
    // A redirect that only adds a session id leads to the same page.
    const response = await get(url, (to) => (isSitemap ? isOwn(to) : normalize(to) === url), {
      ...(old?.etag && { 'if-none-match': old.etag }),
      ...(old?.lastModified && { 'if-modified-since': old.lastModified }),
    });
    const { status, headers, bytes, charset } = response;
    if (status === 304 && old) return { kind: 'page', page: old };
    const to = normalize(redirectOf(response));
    if (to && leadsToLogin(url, to)) throw new Error('it redirects to a login');
    if (to) return { kind: 'redirect', to, isPermanent: status === 301 || status === 308 };
    if (status !== 200 && status !== 203) throw new Error(`it answered with HTTP ${status} and no page`);

    const found = formatOf(url, headers.get('content-type')?.toLowerCase() ?? '', bytes);
    const format = isSitemap ? 'sitemap' : found;
    // Some sites answer with a page for any address.
    if (found === 'html' && !old && /\/(llms\.txt|sitemap\.xml)$/.test(url) && !bytes.includes('<loc>'))
      return { kind: 'gone' };
    if (!format) throw new Error(unsupportedCause(''));
    const directives = headers.get('x-robots-tag') ?? '';
    const { body, ...inspection } = await inspectInWorker({ url, format, bytes, charset, directives }, signal);
    if (inspection.omission === 'missing') return { kind: 'gone' };
    if (format === 'html' && (isDownload(url) || old?.format === 'llms'))
      throw new Error('a web page came in its place');
    const [etag, lastModified] = ['etag', 'last-modified'].map((name) => headers.get(name) ?? undefined);
    const page = { ...inspection, format, bytes: body?.length ?? 0, etag, lastModified, fetched: clock.now() };
    cache?.save(url, page, body);
    return { kind: 'page', page };
  }

  return {
    robots,
    isOwn,
    /** Fetches an address unless the cache has it as it is. Rejects only if it is aborted, or the cache fails. */
    async visit(url: string, { isSitemap = false, mustAsk = false } = {}): Promise<Visit> {
      const old = cache?.page(url);
      const isResumable = old && !(mustAsk || old.etag || old.lastModified) && clock.now() - old.fetched < RESUME_MS;
      if (isResumable && cache?.isFromUnfinishedCrawl(url)) return { kind: 'page', page: old };
      const visit = await download(url, old, isSitemap).catch((error): Visit => {
        signal?.throwIfAborted();
        if (errorCode(error)?.startsWith('SQLITE')) throw error;
        return hasStatus(error, 404, 410) ? { kind: 'gone' } : { kind: 'failed', error, page: old };
      });
      if (old && visit.kind === 'gone') cache?.remove(url);
      return visit;
    },
  };
}
