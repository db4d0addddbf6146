import { createYielder } from '../../infra/async/yielder.ts';
import type { Article } from '../article.ts';
import { rateOutlet } from '../credibility/outlet.ts';
import type { StoredList } from '../credibility/ratings.ts';
import { extractTerms } from './article-terms.ts';
import { groupArticles } from './group.ts';
import { buildCluster, type Cluster, type Report } from './story.ts';

/** The part of a doubtful outlet's headline that better outlets must bear out. */
const BORNE_OUT = 0.65;
/** Bounds the work for a large story, whose many headlines would also bear out almost anything. */
const MAX_CONSULTED = 20;

/** Neither a joke about an event nor a doubtful outlet's own claim about it may hide under a better story's badge. */
function divide(reports: Report[]): Report[][] {
  const rated = (...levels: string[]) => reports.filter(({ outlet }) => levels.includes(outlet.level));
  const [better, doubtful, jokes] = [rated('reliable', 'mixed', 'unrated'), rated('caution'), rated('satire')];
  if (better.length === 0 || doubtful.length === 0) return [better, doubtful, jokes];
  const told = new Set(
    better
      .slice(0, MAX_CONSULTED)
      .map(({ article }) => extractTerms(article))
      .flatMap(({ title, summary }) => [...title, ...summary]),
  );
  const echoes = doubtful.filter(({ article }) => {
    const claim = [...extractTerms(article).title];
    return claim.filter((term) => told.has(term)).length >= claim.length * BORNE_OUT;
  });
  return [[...better, ...echoes], doubtful.filter((report) => !echoes.includes(report)), jokes];
}

/** Groups, rates and ranks articles. The best story comes first. */
export async function buildSnapshot(articles: Article[], lists: StoredList[]): Promise<Cluster[]> {
  const yieldIfDue = createYielder();
  const edition: Cluster[] = [];
  for (const group of await groupArticles(articles)) {
    const reports: Report[] = [];
    for (const article of group) {
      reports.push({ article, outlet: rateOutlet(article.publisher ?? article.url, lists) });
      await yieldIfDue();
    }
    for (const part of divide(reports)) if (part.length > 0) edition.push(buildCluster(part));
  }
  return edition.sort((a, b) => b.rank - a.rank);
}

/** No outlet leads more than this share of a list while others have stories to tell. */
const MAX_SHARE = 0.4;

/** The best `limit` of the ranked stories that `accept` takes. */
export async function select(
  ranked: Cluster[],
  limit: number,
  accept: (coverage: Cluster) => boolean,
): Promise<Cluster[]> {
  const yieldIfDue = createYielder();
  const [chosen, spare]: [Cluster[], Cluster[]] = [[], []];
  const led = new Map<string, number>();
  for (const [i, coverage] of ranked.entries()) {
    if (chosen.length === limit) break;
    if (i % 32 === 31) await yieldIfDue();
    if (!accept(coverage)) continue;
    const { owner } = coverage.reports[0].outlet;
    led.set(owner, (led.get(owner) ?? 0) + 1);
    ((led.get(owner) ?? 0) <= Math.ceil(limit * MAX_SHARE) ? chosen : spare).push(coverage);
  }
  return [...chosen, ...spare].slice(0, limit);
}
