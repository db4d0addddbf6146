import { maskSecrets } from '../../src/text/mask.ts';
import type { AnswerContext } from '../context.ts';
import { defuseFootnotes } from '../guards/footnotes.ts';
import { type CheckedAnswer, maskAnswer } from '../guards/guard.ts';
import { excerpt } from '../retrieval/excerpt.ts';
import { prefetchEvidence } from '../retrieval/prefetch.ts';
import type { Quote } from '../retrieval/searches.ts';
import { searchQuery } from '../routing/follow-up.ts';
import { asksForSummary, keyMessages } from '../routing/thread-summary.ts';

/** With its introduction and citations, a quoted answer stays within 600 characters. */
const MAX_QUOTED_CHARS = 530;
const MAX_WEB_QUOTES = 2;
const MAX_STORY_QUOTES = 5;

export const textAnswer = (text: string): CheckedAnswer => ({ text, format: 'plain', sources: [] });

/** Builds an answer from an introductory line and cited quotations. */
export function formatQuotes(introduction: string, quotes: Quote[], context: AnswerContext): CheckedAnswer {
  const cited = [...new Set(quotes.map(({ item }) => item))];
  const lines = quotes.map(({ text, item }) => `“${defuseFootnotes(text)}” [${cited.indexOf(item) + 1}]`);
  const shown = cited.map((item) => ({
    ...item,
    excerpt: quotes.find((quote) => quote.item === item)?.text ?? '',
  }));
  return { ...maskAnswer([introduction, ...lines].join('\n\n'), shown, context), format: 'plain' };
}

/** Answers without a model, by running the searches in a fixed order and quoting. `why` is shown as the reason. */
export async function answerByQuoting(context: AnswerContext, why: string): Promise<CheckedAnswer> {
  const { text, thread = [] } = context.question;
  const query = searchQuery(context.question);
  const { documents, stories, pages, about } = await prefetchEvidence(context);
  const quote = (
    origin: string,
    quotes: Quote[],
    wanted: string,
    maxChars = MAX_QUOTED_CHARS / quotes.length - 10 * (quotes.length - 1),
  ) =>
    formatQuotes(
      `Quoted from ${origin} (${why}):`,
      quotes.map(({ item, text }) => ({ item, text: excerpt(maskSecrets(text), wanted, Math.floor(maxChars)) })),
      context,
    );
  const whole = (item: Quote['item']) => ({ item, text: item.text });

  const read = pages.flatMap(({ items }) => items);
  if (read.length > 0) return quote('the page', read.map(whole), about);
  if (pages.length > 0 && !documents.quotes?.length)
    return { ...textAnswer(`I could not read that page: ${pages[0]?.error}.`), isRefusal: true };
  if (asksForSummary(text) && Array.isArray(thread) && thread.length > 0) {
    const lines = [`Quoted from this thread (${why}):`, ...keyMessages(thread).map((message) => `“${message}”`)];
    return textAnswer(maskAnswer(lines.join('\n\n'), [], context).text);
  }
  if (stories?.items.length) return quote('the news', stories.items.slice(0, MAX_STORY_QUOTES).map(whole), '', 300);
  if (documents.quotes?.length) return quote('the documents', documents.quotes, query);
  if (!context.hasWeb) return nothingFound(context);

  const { items } = await context.web(query);
  const results = items.filter(({ text }) => text).slice(0, MAX_WEB_QUOTES);
  return results.length > 0 ? quote('the web', results.map(whole), query) : nothingFound(context);
}

/** The "nothing found" answer. It says which searches had no result, and which failed. */
export function nothingFound({ hasWeb, errors }: Pick<AnswerContext, 'hasWeb' | 'errors'>): CheckedAnswer {
  const failed = { documents: errors.get('documents'), web: errors.get('web') };
  const searched = [!failed.documents && 'in the documents', hasWeb && !failed.web && 'on the web']
    .filter(Boolean)
    .join(' or ');
  const parts = [
    searched && `I found nothing on that ${searched}`,
    failed.documents && `the documents could not be searched (${failed.documents})`,
    hasWeb ? failed.web && `the web could not be searched (${failed.web})` : 'web search is off',
  ];
  return { ...textAnswer(`${parts.filter(Boolean).join(', and ').replace(/^t/, 'T')}.`), isRefusal: true };
}
