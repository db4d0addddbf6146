import { parse as parseHost } from 'tldts';
import { errorMessage } from '../errors.ts';
import type { Clock } from '../infra/clock.ts';
import { type AddressRules, isListedHost } from '../infra/http/guarded.ts';
import { parseDate } from '../text/dates.ts';
import { clip } from '../text/text.ts';
import { words } from '../text/words.ts';
import type { PageReader } from '../web/reader.ts';
import type { WebSearch } from '../web/types.ts';
import { type Article, normaliseUrl, toArticle } from './article.ts';
import { type Outlet, rateOutlet } from './credibility/outlet.ts';
import { isReporting } from './credibility/signals.ts';
import { isCoverage } from './stories/format.ts';
import { buildClusters } from './stories/snapshot.ts';
import { buildCluster, type Cluster, type Report } from './stories/story.ts';
import type { News } from './types.ts';

/** Who else reports an article's story. */
export interface Coverage {
  /** One report for each outlet that is independent of the article's, the best first. */
  others: Report[];
  /** How many more articles were not counted: an owner's further ones, copies, opinion and paid content. */
  uncounted: number;
  /** What became of the web search. It is 'unneeded' when the feeds have another outlet. */
  search: 'unneeded' | 'done' | 'off' | 'private' | { error: string };
}

/** What is known about an address. `url` is where its redirects end, if it could be read. */
export type Check = { url: string; outlet: Outlet } & (
  | { kind: 'site' }
  | { kind: 'unread'; error: string }
  | { kind: 'article'; article: Article; coverage: Coverage }
);

/** With `publicOnly`, the operator's private hosts are not opened. With `storedOnly`, the headline is not searched for. */
export type CheckArticle = (url: string, publicOnly: boolean, storedOnly?: boolean) => Promise<Check>;

interface CheckDeps extends AddressRules {
  news: Pick<News, 'snapshot'>;
  readPage: PageReader;
  web: WebSearch;
  clock: Clock;
}

const SEARCH_RESULTS = 10;
/** About the length of a feed's summary, on which the grouping is tuned. */
const SUMMARY_CHARS = 300;

const isHomePage = (url: string) => /^[^/?]+(\/(index\.\w+|home))?$/.test(normaliseUrl(url));
const findCluster = (clusters: Cluster[], id: string) =>
  clusters.find(({ reports }) => reports.some(({ article }) => article.id === id));

/** Drops " | Anything" and " - The Outlet" from the end of a page's title, but not a label such as " | Opinion". */
function dropSiteName(article: Article, { name }: Outlet): Article {
  const [, title, separator, suffix = ''] = /^(.{15,}) ([|–—-]) (.{1,40})$/.exec(article.title) ?? [];
  const letters = (text: string) => words(text).join('').replace(/^the/, '');
  const namesSite = separator === '|' || letters(suffix).startsWith(letters(name.split('.')[0] ?? name));
  return title && namesSite && isReporting({ ...article, title }) === isReporting(article)
    ? { ...article, title }
    : article;
}

/** The reports in `own`'s story that are independent of it and of each other. */
function findOthers(own: Report, clusters: Cluster[]): Omit<Coverage, 'search'> {
  const rest = findCluster(clusters, own.article.id)?.reports.filter(({ article }) => article.id !== own.article.id);
  const isCopy = (other: Report) => isCoverage(own.article) && buildCluster([own, other]).independentReports.length < 2;
  const unrelated = (rest ?? []).filter(
    (other) => isCoverage(other.article) && other.outlet.owner !== own.outlet.owner && !isCopy(other),
  );
  const others = unrelated.length > 0 ? buildCluster(unrelated).independentReports : [];
  return { others, uncounted: (rest?.length ?? 0) - others.length };
}

/** Rates the outlet of any article, and looks for other outlets on its story: in the feeds, then on the web. */
export function createArticleChecker({ news, readPage, web, clock, privateHosts, offline }: CheckDeps): CheckArticle {
  /** A feed may link to an intranet that the operator has not listed, so the name and its addresses count too. */
  const isPrivate = async (url: URL) =>
    isListedHost(url, privateHosts) ||
    !parseHost(url.hostname).isIcann ||
    !(offline || (await (await import('../infra/http/public-address.ts')).looksPublic(url.hostname)));

  return async (given, publicOnly, storedOnly) => {
    const { stories, lists } = await news.snapshot();
    const stored = stories.flatMap(({ reports }) => reports);
    const findStored = (url: string) => stored.find(({ article }) => article.id === normaliseUrl(url));
    const rate = (url: string) => ({ url, outlet: rateOutlet(url, lists) });
    /** The stored articles take part, since the grouping learns from them which words are rare. */
    const regroup = (added: Article[]) => {
      const all = [...added, ...stored.map(({ article }) => article)];
      return buildClusters([...new Map(all.map((article) => [article.id, article])).values()], lists);
    };

    async function search({ article: own }: Report): Promise<Article[]> {
      const { results } = await web.search(own.title, { news: true, limit: SEARCH_RESULTS });
      return results.flatMap(({ publishedAt, ...result }) => {
        // An undated article counts as today's, so an old one would never meet its contemporaries if they kept their dates.
        const published = own.published === undefined ? undefined : parseDate(publishedAt);
        const found = toArticle({ ...result, summary: clip(result.snippet, SUMMARY_CHARS), published }, clock.now());
        return found ? dropSiteName(found, rate(found.url).outlet) : [];
      });
    }

    async function findCoverage(own: Report, clusters: Cluster[]): Promise<Coverage> {
      const inFeeds = findOthers(own, clusters);
      if (inFeeds.others.length > 0) return { ...inFeeds, search: 'unneeded' };
      if (storedOnly || web.providers.length === 0) return { ...inFeeds, search: 'off' };
      for (const url of new Set([given, own.article.url]))
        if (await isPrivate(new URL(url))) return { ...inFeeds, search: 'private' };
      try {
        return { ...findOthers(own, await regroup([...(await search(own)), own.article])), search: 'done' };
      } catch (error) {
        return { ...inFeeds, search: { error: errorMessage(error) } };
      }
    }

    async function checkReport(own: Report, clusters: Cluster[]): Promise<Check> {
      return { kind: 'article', url: own.article.url, ...own, coverage: await findCoverage(own, clusters) };
    }

    if (isHomePage(given)) return { kind: 'site', ...rate(given) };
    const known = findStored(given);
    if (known) return checkReport(known, stories);

    const page = await readPage(given, undefined, publicOnly).catch(errorMessage);
    if (typeof page === 'string') return { kind: 'unread', ...rate(given), error: page };
    const { url, outlet } = rate(page.url);
    if (isHomePage(url)) return { kind: 'site', url, outlet };
    const target = findStored(url);
    if (target) return checkReport(target, stories);
    // The reader names a page without a title after its host.
    if (page.title === new URL(url).hostname) return { kind: 'unread', url, outlet, error: 'it has no headline' };
    const summary = clip(page.text.replaceAll('\n', ' '), SUMMARY_CHARS);
    const article = dropSiteName({ id: normaliseUrl(url), url, title: page.title, summary, seen: clock.now() }, outlet);
    return checkReport({ article, outlet }, await regroup([article]));
  };
}
