import type { Question } from '../../src/chat/assistant.ts';
import type { AnswerContext } from '../context.ts';
import type { EvidenceItem } from '../retrieval/evidence.ts';
import { relevance } from '../retrieval/excerpt.ts';
import { chooseStrategy } from '../retrieval/strategy.ts';
import { searchQuery } from '../routing/follow-up.ts';

export const SOURCES = ['documents', 'web', 'news'] as const;

export interface Goal {
  goal: string;
  sources: (typeof SOURCES)[number][];
  /** The criterion for the goal being met. */
  doneWhen: string;
  queries: string[];
}

const PAGES_PER_ROUND = 3;
const PAGE_EXCERPT_CHARS = 2500;
const RESULTS_PER_SEARCH = 3;

/** A rule-based research plan, for when no model provides one. */
export function planByRules(question: Question, now: number): Goal[] {
  const query = searchQuery(question);
  const { name, parts } = chooseStrategy(query, now);
  return [
    {
      goal: question.text,
      sources: name === 'temporal' ? [...SOURCES] : ['documents', 'web'],
      doneWhen: 'The question is answered.',
      queries: [query, ...parts],
    },
  ];
}

/** One round: the documents, then the web and the news side by side, then the best pages. The best evidence comes first. */
export async function gather(goals: Goal[], context: AnswerContext): Promise<EvidenceItem[]> {
  const searches = goals.flatMap(({ sources, queries }) => queries.map((query) => ({ query, sources })));
  const inDocuments = await Promise.all(searches.map(({ query }) => context.documents(query)));
  const outside = await Promise.all(
    searches.map(async ({ query, sources }, i) => {
      const needsWeb = context.hasWeb && (sources.includes('web') || !inDocuments[i]?.quotes?.length);
      const [web, news] = await Promise.all([
        needsWeb ? context.web(query) : undefined,
        sources.includes('news') ? context.news({ topic: query }) : undefined,
      ]);
      return [web, news]
        .flatMap((found) => found?.items.slice(0, RESULTS_PER_SEARCH) ?? [])
        .map((item) => ({ item, query }));
    }),
  );

  const score = ({ item, query }: { item: EvidenceItem; query: string }) =>
    relevance(`${item.title} ${item.text}`, query) +
    { reliable: 0.3, mixed: 0, unrated: 0, caution: -1, satire: -1 }[item.badge?.level ?? 'unrated'];
  const ranked = outside.flat().sort((a, b) => score(b) - score(a));
  const best = ranked.filter(({ item }, i) => ranked.findIndex((other) => other.item.url === item.url) === i);
  const pages = await Promise.all(
    best.slice(0, PAGES_PER_ROUND).map(({ item, query }) => context.page(item.location, query, PAGE_EXCERPT_CHARS)),
  );

  const passages = inDocuments.flatMap(({ quotes = [], items }) => [
    ...quotes.map(({ item }) => item),
    ...items.slice(0, RESULTS_PER_SEARCH),
  ]);
  return [...new Set([...passages, ...best.map(({ item }, i) => pages[i]?.items[0] ?? item)])];
}
