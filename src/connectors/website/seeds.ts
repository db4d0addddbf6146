import { errorMessage } from '../../errors.ts';
import { HttpError } from '../../infra/http/http.ts';
import type { Skipped } from '../../knowledge/connector.ts';
import { normalize, type Scope } from './addresses.ts';
import type { Site } from './site.ts';

const MAX_LISTS = 500;

export interface Seeds {
  /** The addresses of the sitemaps and llms.txt files. */
  lists: Set<string>;
  skipped: Skipped[];
  /** A list could not be read, and what it held is not known. */
  hasGap: boolean;
}

/** Passes the links of a site's sitemaps and llms.txt to `add`. One that fails gives the links that it had before. */
export async function readSeeds(site: Site, scope: Scope, add: (links: string[]) => Promise<void>): Promise<Seeds> {
  const usual = (name: string) => [`${scope.root}/${name}`, `${scope.origin}/${name}`];
  const named = site.robots.sitemaps.flatMap((address) => normalize(address, scope.origin) ?? []);
  const guessed = [...usual('llms.txt'), ...(named.some(site.isOwn) ? [] : usual('sitemap.xml'))];
  const seeds: Seeds = { lists: new Set([...named, ...guessed]), skipped: [], hasGap: false };

  // The loop also reaches what is added to the set, once each, so an index that lists itself does no harm.
  let count = 0;
  for (const url of seeds.lists) {
    const skip = (cause: string) => seeds.skipped.push({ location: url.split('?')[0] ?? url, cause });
    if (++count > MAX_LISTS) {
      skip(`the site has more than ${MAX_LISTS} sitemaps`);
      return { ...seeds, hasGap: true };
    }
    if (!site.isOwn(url)) skip('it is a sitemap on another site');
    if (!site.isOwn(url) || site.robots.forbids(url)) continue;
    const visit = await site.visit(url, { isSitemap: !url.endsWith('/llms.txt') });
    if (visit.kind === 'redirect' && visit.to.endsWith('/llms.txt') && site.isOwn(visit.to)) seeds.lists.add(visit.to);
    if (visit.kind === 'gone' || visit.kind === 'redirect') continue;
    if (visit.kind === 'failed') {
      // Object stores answer 403 for a file that they do not have.
      const isRefused = visit.error instanceof HttpError && (visit.error.status ?? 500) < 500;
      if (isRefused && !visit.page && guessed.includes(url)) continue;
      skip(errorMessage(visit.error));
      seeds.hasGap ||= !visit.page;
    }
    for (const sitemap of visit.page?.sitemaps ?? []) seeds.lists.add(sitemap);
    await add(visit.page?.links ?? []);
  }
  return seeds;
}
