import { maskSecrets } from '../../src/text/mask.ts';
import type { Inquiry } from '../context.ts';
import { defuseFootnotes } from '../guards/footnotes.ts';
import { type Draft, masked } from '../guards/guard.ts';
import { excerpt } from '../retrieval/excerpt.ts';
import { openingEvidence } from '../retrieval/prefetch.ts';
import type { Quote } from '../retrieval/searches.ts';
import { searchQuery } from '../routing/follow-up.ts';
import { asksForSummary, keyMessages } from '../routing/thread-summary.ts';

/** With its introduction and citations, a quoted answer stays within 600 characters. */
const ROOM = 530;
const WEB_QUOTES = 2;
const STORY_QUOTES = 5;

export const saying = (text: string): Draft => ({ text, format: 'plain', sources: [] });

/** Quotations under a line that introduces them. */
export function quoted(introduction: string, quotes: Quote[], inquiry: Inquiry): Draft {
  const cited = [...new Set(quotes.map(({ exhibit }) => exhibit))];
  const lines = quotes.map(({ text, exhibit }) => `“${defuseFootnotes(text)}” [${cited.indexOf(exhibit) + 1}]`);
  const shown = cited.map((exhibit) => ({
    ...exhibit,
    excerpt: quotes.find((quote) => quote.exhibit === exhibit)?.text ?? '',
  }));
  return { ...masked([introduction, ...lines].join('\n\n'), shown, inquiry), format: 'plain' };
}

/** Answers with no model: the same searches in a fixed order, quoted as they stand. `why` tells the reader the reason. */
export async function answerByQuoting(inquiry: Inquiry, why: string): Promise<Draft> {
  const { text, thread = [] } = inquiry.question;
  const query = searchQuery(inquiry.question);
  const { documents, stories, pages, about } = await openingEvidence(inquiry);
  const quote = (
    origin: string,
    quotes: Quote[],
    wanted: string,
    room = ROOM / quotes.length - 10 * (quotes.length - 1),
  ) =>
    quoted(
      `Quoted from ${origin} (${why}):`,
      quotes.map(({ exhibit, text }) => ({ exhibit, text: excerpt(maskSecrets(text), wanted, Math.floor(room)) })),
      inquiry,
    );
  const whole = (exhibit: Quote['exhibit']) => ({ exhibit, text: exhibit.text });

  const read = pages.flatMap(({ exhibits }) => exhibits);
  if (read.length > 0) return quote('the page', read.map(whole), about);
  if (pages.length > 0 && !documents.quotes?.length)
    return { ...saying(`I could not read that page: ${pages[0]?.problem}.`), isRefusal: true };
  if (asksForSummary(text) && Array.isArray(thread) && thread.length > 0) {
    return saying(
      masked(
        [`Quoted from this thread (${why}):`, ...keyMessages(thread).map((said) => `“${said}”`)].join('\n\n'),
        [],
        inquiry,
      ).text,
    );
  }
  if (stories?.exhibits.length) return quote('the news', stories.exhibits.slice(0, STORY_QUOTES).map(whole), '', 300);
  if (documents.quotes?.length) return quote('the documents', documents.quotes, query);
  if (!inquiry.hasWeb) return nothingFound(inquiry);

  const { exhibits } = await inquiry.web(query);
  const results = exhibits.filter(({ text }) => text).slice(0, WEB_QUOTES);
  return results.length > 0 ? quote('the web', results.map(whole), query) : nothingFound(inquiry);
}

/** Says what was searched in vain, and what could not be searched at all. */
export function nothingFound({ hasWeb, problems }: Inquiry): Draft {
  const failed = { documents: problems.get('documents'), web: problems.get('web') };
  const searched = [!failed.documents && 'in the documents', hasWeb && !failed.web && 'on the web']
    .filter(Boolean)
    .join(' or ');
  const parts = [
    searched && `I found nothing on that ${searched}`,
    failed.documents && `the documents could not be searched (${failed.documents})`,
    hasWeb ? failed.web && `the web could not be searched (${failed.web})` : 'web search is off',
  ];
  return { ...saying(`${parts.filter(Boolean).join(', and ').replace(/^t/, 'T')}.`), isRefusal: true };
}
