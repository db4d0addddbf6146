import { createYielder } from '../../infra/async/yielder.ts';
import type { Article } from '../article.ts';
import { rateOutlet } from '../credibility/outlet.ts';
import type { StoredList } from '../credibility/ratings.ts';
import { extractTerms } from './article-terms.ts';
import { groupArticles } from './group.ts';
import { buildCluster, byRank, type Cluster, type Report } from './story.ts';

/** The fraction of a "caution" outlet's headline terms that better outlets must also use for it to join their story. */
const MIN_CONFIRMED_SHARE = 0.65;
/** Limits the work for a large story, whose many headlines would also match almost any claim. */
const MAX_COMPARED_REPORTS = 20;

/** Splits off satire and unconfirmed claims of "caution" outlets, so that they do not get a better outlet's badge. */
function splitByCredibility(reports: Report[]): Report[][] {
  const rated = (...levels: string[]) => reports.filter(({ outlet }) => levels.includes(outlet.level));
  const [better, doubtful, satire] = [rated('reliable', 'mixed', 'unrated'), rated('caution'), rated('satire')];
  if (better.length === 0 || doubtful.length === 0) return [better, doubtful, satire];
  const reportedTerms = new Set(
    better
      .slice(0, MAX_COMPARED_REPORTS)
      .map(({ article }) => extractTerms(article))
      .flatMap(({ title, summary }) => [...title, ...summary]),
  );
  const confirmed = doubtful.filter(({ article }) => {
    const claim = [...extractTerms(article).title];
    return claim.filter((term) => reportedTerms.has(term)).length >= claim.length * MIN_CONFIRMED_SHARE;
  });
  return [[...better, ...confirmed], doubtful.filter((report) => !confirmed.includes(report)), satire];
}

/** Groups, rates and ranks articles. The best story comes first. With `keepsApart`, each article is its own story. */
export async function buildClusters(articles: Article[], lists: StoredList[], keepsApart = false): Promise<Cluster[]> {
  const yieldIfDue = createYielder();
  const clusters: Cluster[] = [];
  for (const group of keepsApart ? articles.map((article) => [article]) : await groupArticles(articles)) {
    const reports: Report[] = [];
    for (const article of group) {
      const rated = rateOutlet(article.publisher ?? article.url, lists);
      // A channel or newsletter has its own name, and its host's rating.
      reports.push({ article, outlet: { ...rated, name: article.sourceName ?? rated.name } });
      await yieldIfDue();
    }
    for (const part of splitByCredibility(reports)) if (part.length > 0) clusters.push(buildCluster(part));
  }
  return clusters.sort(byRank);
}
