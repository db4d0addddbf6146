import { formatQuotes, nothingFound } from '../answering/quoting.ts';
import type { AnswerContext } from '../context.ts';
import type { CheckedAnswer } from '../guards/guard.ts';
import type { EvidenceItem } from '../retrieval/evidence.ts';
import { excerpt, relevance } from '../retrieval/excerpt.ts';
import type { Goal } from './gather.ts';

const QUOTES_PER_KIND = 4;
const MAX_QUOTE_CHARS = 400;
const MIN_RELEVANCE = 0.5;

/** A research report made without a model: the best passages, quoted and cited, and the queries that none answers. */
export function extractiveReport(
  goals: Goal[],
  items: readonly EvidenceItem[],
  context: AnswerContext,
  why: string,
): CheckedAnswer {
  const queries = goals.flatMap((goal) => goal.queries);
  const quotes = items.flatMap((item) => {
    const fits = queries.map((query) => relevance(`${item.title} ${item.section ?? ''} ${item.text}`, query));
    const query = queries[fits.indexOf(Math.max(...fits))] ?? '';
    return Math.max(...fits) >= MIN_RELEVANCE && item.text
      ? { item, text: excerpt(item.text, query, MAX_QUOTE_CHARS), fits }
      : [];
  });
  if (quotes.length === 0) return nothingFound(context);
  const isOwn = ({ item }: { item: EvidenceItem }) => item.kind === 'document';
  const shown = [
    ...quotes.filter(isOwn).slice(0, QUOTES_PER_KIND),
    ...quotes.filter((quote) => !isOwn(quote)).slice(0, QUOTES_PER_KIND),
  ];
  const report = formatQuotes(`The best passages that I found (${why}):`, shown, context);
  const open = queries.filter((_, i) => !quotes.some(({ fits }) => (fits[i] ?? 0) >= MIN_RELEVANCE));
  return open.length > 0 ? { ...report, text: `${report.text}\n\nStill unknown: ${open.join('; ')}` } : report;
}
