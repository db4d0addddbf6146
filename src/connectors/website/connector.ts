import { NewsdeskError } from '../../errors.ts';
import type { SourceConfig } from '../../infra/config/file-schema.ts';
import type { SourceConnector } from '../../knowledge/connector.ts';
import type { ConnectorDeps } from '../shared/deps.ts';
import { createScope } from './addresses.ts';
import { openCache, type PageCache } from './cache.ts';
import { crawl } from './crawl.ts';
import { readSeeds } from './seeds.ts';
import { openSite } from './site.ts';
import { nothingToRead, visitStart } from './start.ts';

/** A connector for the pages and files below one address of a public website. */
export function websiteConnector(source: SourceConfig<'website'>, deps: ConnectorDeps): SourceConnector {
  const scope = createScope(source.url);
  let opened: PageCache | undefined;
  function cache(): PageCache {
    opened ??= openCache(deps.cacheDir);
    return opened;
  }

  return {
    async test(signal) {
      // Another process may be syncing, so this leaves the cache alone.
      const site = await openSite(scope, undefined, deps, signal);
      const { page } = await visitStart(site, scope);
      if (page.omission !== 'script' || page.links.some(scope.has)) return;
      let listsPages = false;
      await readSeeds(site, scope, async (links) => {
        listsPages ||= links.some(scope.has);
      });
      if (!listsPages) throw nothingToRead(page);
    },

    async list(options) {
      const site = await openSite(scope, cache(), deps, options.signal);
      return crawl({ site, scope, cache: cache(), maxPages: source.max_pages }, options);
    },

    async read({ key: url = '' }, signal) {
      const cached = cache().body(url);
      if (cached) return cached;
      // The cache has been lost since the listing.
      const site = await openSite(scope, cache(), deps, signal);
      const visit = scope.has(url) && !site.robots.forbids(url) ? await site.visit(url) : undefined;
      if (visit?.kind === 'failed') throw visit.error;
      return cache().body(url) ?? Promise.reject(new NewsdeskError('it is no longer there', { code: 'not_found' }));
    },

    close() {
      opened?.close();
      opened = undefined;
    },
  };
}
