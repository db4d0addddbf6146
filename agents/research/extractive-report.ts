import { nothingFound, quoted } from '../answering/quoting.ts';
import type { Inquiry } from '../context.ts';
import type { Draft } from '../guards/guard.ts';
import type { Exhibit } from '../retrieval/evidence.ts';
import { excerpt, relevance } from '../retrieval/excerpt.ts';
import type { Goal } from './gather.ts';

const PER_KIND = 4;
const QUOTE = 400;
const MIN_RELEVANCE = 0.5;

/** Research without a writer: the best passages, quoted and cited, and what none of them speaks of. */
export function digestOf(goals: Goal[], exhibits: readonly Exhibit[], inquiry: Inquiry, why: string): Draft {
  const queries = goals.flatMap((goal) => goal.queries);
  const quotes = exhibits.flatMap((exhibit) => {
    const fits = queries.map((query) => relevance(`${exhibit.title} ${exhibit.section ?? ''} ${exhibit.text}`, query));
    const query = queries[fits.indexOf(Math.max(...fits))] ?? '';
    return Math.max(...fits) >= MIN_RELEVANCE && exhibit.text
      ? { exhibit, text: excerpt(exhibit.text, query, QUOTE), fits }
      : [];
  });
  if (quotes.length === 0) return nothingFound(inquiry);
  const isOwn = ({ exhibit }: { exhibit: Exhibit }) => exhibit.kind === 'document';
  const shown = [
    ...quotes.filter(isOwn).slice(0, PER_KIND),
    ...quotes.filter((quote) => !isOwn(quote)).slice(0, PER_KIND),
  ];
  const draft = quoted(`The best passages that I found (${why}):`, shown, inquiry);
  const open = queries.filter((_, i) => !quotes.some(({ fits }) => (fits[i] ?? 0) >= MIN_RELEVANCE));
  return open.length > 0 ? { ...draft, text: `${draft.text}\n\nStill unknown: ${open.join('; ')}` } : draft;
}
