import { errorCode } from '../../errors.ts';
import { createYielder } from '../../infra/async/yielder.ts';
import { type Listing, type ListOptions, SourceError } from '../../knowledge/connector.ts';
import type { Scope } from './addresses.ts';
import type { PageCache } from './cache.ts';
import { createFindings } from './findings.ts';
import { createFrontier, type Target } from './frontier.ts';
import { readSeeds } from './seeds.ts';
import { MAX_REDIRECTS, type Site, type Visit } from './site.ts';
import { nothingToRead, visitStart } from './start.ts';

const CONCURRENT_REQUESTS = 2;
/** After this many outages in a row, the start page tells whether the whole site is down. */
const OUTAGES_BEFORE_CHECK = 3;
/** Limits the requests too, since redirects, duplicates and dead links do not count towards `max_pages`. */
const maxVisits = (maxPages: number) => 3 * maxPages + 100;

interface CrawlDeps {
  site: Site;
  scope: Scope;
  cache: PageCache;
  maxPages: number;
}

/** Visits a site breadth first. Responses are handled in the order of their requests, so an unchanged site gives the same listing. */
export async function crawl({ site, scope, cache, maxPages }: CrawlDeps, options: ListOptions): Promise<Listing> {
  const known = new Map(options.known.flatMap(({ key, id }) => (key ? [[key, id] as const] : [])));
  const frontier = createFrontier(scope, site.robots);
  const findings = createFindings(scope, known);
  const redirects = new Map<string, string>();
  const pause = createYielder();

  const start = await visitStart(site, scope);
  frontier.seen.add(start.url);
  await handle({ url: start.url, depth: 0 }, { kind: 'page', page: start.page });
  const seeds = await readSeeds(site, scope, frontier.add);
  if (seeds.hasGap) await revisitKnown();

  /** Queues every indexed page. It is for when a page or sitemap cannot be read, since that may have held the only link to one. */
  function revisitKnown(): Promise<void> {
    return frontier.add([...known.keys()].filter(scope.has));
  }

  async function handle(target: Target, visit: Visit): Promise<void> {
    const { url } = target;
    if (visit.kind === 'gone') return findings.withdraw(url);
    if (visit.kind === 'redirect') {
      if (!scope.has(visit.to) && !visit.isPermanent) {
        const error = `it redirects to ${visit.to.split('?')[0]}, which is outside ${scope.root}/`;
        return handle(target, { kind: 'failed', error, page: cache.page(url) });
      }
      const hasLoop = [...followRedirects(visit.to)].includes(url);
      if (hasLoop) return handle(target, { kind: 'failed', error: 'it redirects in a circle', page: cache.page(url) });
      redirects.set(url, visit.to);
      return frontier.add([visit.to], { ...target, isRepetitive: false });
    }
    if (visit.kind === 'failed') findings.fail(url, visit.error);
    if (!visit.page) return known.has(url) ? revisitKnown() : undefined;
    const { isDuplicate, isRepetitive } = findings.add(url, visit.page);
    const { links, canonical } = visit.page;
    await frontier.add(isDuplicate ? links.filter((link) => link === canonical) : links, { ...target, isRepetitive });
  }

  function* followRedirects(first: string): Generator<string> {
    let url: string | undefined = first;
    for (let hops = 0; url && hops < MAX_REDIRECTS; hops++, url = redirects.get(url)) yield url;
  }

  const pending: { target: Target; visit: Promise<Visit> }[] = [];
  function fill(): void {
    while (pending.length < (site.robots.delayMs ? 1 : CONCURRENT_REQUESTS)) {
      const target = frontier.next(pending.length === 0);
      if (!target) return;
      if (findings.isTwin(target.url)) findings.withdraw(target.url);
      else if (!seeds.lists.has(target.url)) {
        const visit = site.visit(target.url);
        // It is awaited in its turn, and until then its rejection must not count as unhandled.
        visit.catch(() => undefined);
        pending.push({ target, visit });
      }
    }
  }

  /** Resolves with why it stopped early, if it did. */
  async function visitAll(): Promise<Listing['incomplete']> {
    const limit = `The crawl stopped at max_pages (${maxPages}), so some pages are not read. Raise it, or give \`url\` a longer path.`;
    for (let [visits, outages] = [1, 0]; ; visits++) {
      options.signal?.throwIfAborted();
      fill();
      const next = pending.shift();
      if (!next) return undefined;
      const visit = await next.visit;
      const isNew = 'page' in visit && visit.page && findings.isNew(visit.page);
      if ((isNew && findings.count() >= maxPages) || visits > maxVisits(maxPages)) return limit;
      await handle(next.target, visit);
      outages = visit.kind === 'failed' && errorCode(visit.error) === 'unavailable' ? outages + 1 : 0;
      if (outages > 0 && outages % OUTAGES_BEFORE_CHECK === 0) await visitStart(site, scope);
      options.onProgress?.({ task: 'Crawling', done: visits });
      await pause();
    }
  }

  const stopped = await visitAll()
    .catch((error) => (error instanceof SourceError ? error : Promise.reject(error)))
    .finally(() => Promise.allSettled(pending.map(({ visit }) => visit)));
  cache.endCrawl();
  if (!stopped) await cache.keepOnly((url) => frontier.seen.has(url) || seeds.lists.has(url));
  const { documents, skipped, withdrawn } = findings.toListing();
  return {
    documents,
    skipped: [...skipped, ...seeds.skipped, ...frontier.listSkipped()],
    withdrawn: [...withdrawn, ...[...known.keys()].filter((url) => !scope.has(url) || site.robots.forbids(url))],
    incomplete: stopped ?? (documents.length === 0 ? nothingToRead(start.page) : undefined),
  };
}
