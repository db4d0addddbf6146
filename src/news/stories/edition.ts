import { contentWords, stem, terms } from '../../infra/language.ts';
import { pacer } from '../../infra/pace.ts';
import { pieces } from '../../infra/words.ts';
import type { Article } from '../article.ts';
import { rateOutlet } from '../credibility/outlet.ts';
import type { StoredList } from '../credibility/ratings.ts';
import { groupArticles } from './group.ts';
import { type Coverage, coverageOf, type Report } from './story.ts';

/** Groups, rates and ranks articles. The best story comes first. */
export async function compileEdition(articles: Article[], lists: StoredList[]): Promise<Coverage[]> {
  const pace = pacer();
  const edition: Coverage[] = [];
  for (const group of await groupArticles(articles)) {
    const reports: Report[] = [];
    for (const article of group) {
      reports.push({ article, outlet: rateOutlet(article.url, lists) });
      await pace();
    }
    // A joke about an event is not a report of it, and must not hide under a real story's badge.
    const jokes = reports.filter(({ outlet }) => outlet.level === 'satire');
    const earnest = reports.filter(({ outlet }) => outlet.level !== 'satire');
    for (const part of [earnest, jokes]) if (part.length > 0) edition.push(coverageOf(part));
  }
  return edition.sort((a, b) => b.rank - a.rank);
}

const indexed = new WeakMap<Article, string>();

/** Whether an article holds a topic's words: all of them, or three in four of a long topic's. */
export function topicMatcher(topic: string): (article: Article) => boolean {
  const subject = contentWords(topic).flatMap((word) => pieces(stem(word)));
  const wanted = [...new Set(subject.length > 0 ? subject : terms(topic))];
  const needed = wanted.length > 3 ? Math.ceil(wanted.length * 0.75) : Math.max(1, wanted.length);
  return (article) => {
    const text = indexed.get(article) ?? ` ${terms(`${article.title} ${article.summary}`).join(' ')} `;
    indexed.set(article, text);
    return wanted.filter((term) => text.includes(` ${term} `)).length >= needed;
  };
}

/** No outlet leads more than this share of a list while others have stories to tell. */
const MAX_SHARE = 0.4;

/** The best `limit` of the ranked stories that `accept` takes. */
export async function select(
  ranked: Coverage[],
  limit: number,
  accept: (coverage: Coverage) => boolean,
): Promise<Coverage[]> {
  const pace = pacer();
  const [chosen, spare]: [Coverage[], Coverage[]] = [[], []];
  const led = new Map<string, number>();
  for (const [i, coverage] of ranked.entries()) {
    if (chosen.length === limit) break;
    if (i % 32 === 31) await pace();
    if (!accept(coverage)) continue;
    const { owner } = coverage.reports[0].outlet;
    led.set(owner, (led.get(owner) ?? 0) + 1);
    ((led.get(owner) ?? 0) <= Math.ceil(limit * MAX_SHARE) ? chosen : spare).push(coverage);
  }
  return [...chosen, ...spare].slice(0, limit);
}
