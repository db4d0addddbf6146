import type { Answer } from '../src/chat/assistant.ts';
import { clip } from '../src/infra/text.ts';
import { settleCitations } from './citations.ts';
import type { Exhibit } from './evidence.ts';
import { searchQuery } from './follow-up.ts';
import type { Inquiry } from './inquiry.ts';
import { asksForSummary, keyMessages } from './thread-summary.ts';

export type Draft = Omit<Answer, 'trace' | 'gap'>;

const WEB_QUOTES = 2;

/** Answers with no model: the documents, then the web, quoted as they stand. `why` tells the reader the reason. */
export async function answerByQuoting(inquiry: Inquiry, why: string): Promise<Draft> {
  const query = searchQuery(inquiry.question);
  const quoted = (origin: string, quotes: { text: string; exhibit: Exhibit }[]): Draft => {
    // A footnote mark in the quotation would pass for a citation.
    const lines = quotes.map(({ text, exhibit }) => `“${text.replace(/\[([\d,\s]+)\]/g, '($1)')}” [${exhibit.n}]`);
    const { text, sources } = settleCitations(
      [`Quoted from ${origin} (${why}):`, ...lines].join('\n\n'),
      inquiry.evidence.all,
    );
    return {
      text,
      format: 'plain',
      sources: sources.map((source, i) => ({ ...source, excerpt: quotes[i]?.text ?? source.excerpt })),
    };
  };

  const { text, thread = [] } = inquiry.question;
  if (asksForSummary(text) && Array.isArray(thread) && thread.length > 0) {
    return {
      text: [`Quoted from this thread (${why}):`, ...keyMessages(thread).map((said) => `“${said}”`)].join('\n\n'),
      format: 'plain',
      sources: [],
    };
  }
  if (inquiry.meant.stories.length > 0) {
    const { exhibits } = await inquiry.stories(inquiry.meant.stories);
    return quoted(
      'the news',
      exhibits.slice(0, 5).map((exhibit) => ({ exhibit, text: clip(exhibit.text, 300) })),
    );
  }

  const { quote } = await inquiry.documents(query);
  if (quote) return quoted('the documents', [quote]);
  if (!inquiry.hasWeb) return nothingFound(inquiry);

  const { exhibits, problem } = await inquiry.web(query);
  const quotes = exhibits
    .filter(({ text }) => text)
    .slice(0, WEB_QUOTES)
    .map((exhibit) => ({ exhibit, text: clip(exhibit.text, 250) }));
  return quotes.length > 0 ? quoted('the web', quotes) : nothingFound(inquiry, problem);
}

export function nothingFound({ hasWeb }: Inquiry, webProblem?: string): Draft {
  const web = !hasWeb
    ? ', and web search is off'
    : webProblem
      ? `, and the web could not be searched (${webProblem})`
      : ' or on the web';
  return { text: `I found nothing on that in the documents${web}.`, format: 'plain', sources: [] };
}
