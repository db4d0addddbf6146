import { threadLines } from '../../src/chat/assistant.ts';
import { contentWords } from '../../src/text/language.ts';
import { count } from '../../src/text/text.ts';
import type { AnswerContext } from '../context.ts';
import { defuseFootnotes } from '../guards/footnotes.ts';
import { type CheckedAnswer, maskAnswer } from '../guards/guard.ts';
import type { EvidenceItem } from '../retrieval/evidence.ts';
import { excerpt, relevance } from '../retrieval/excerpt.ts';
import { type Prefetched, prefetchEvidence } from '../retrieval/prefetch.ts';
import type { Quote } from '../retrieval/search-runner.ts';
import { isFollowUp, searchQuery } from '../routing/follow-up.ts';
import { keyMessages } from '../routing/thread-summary.ts';

/** With its introduction and citations, a quoted answer stays within 600 characters, unless it is a procedure. */
const MAX_QUOTED_CHARS = 530;
const MAX_STORY_CHARS = 300;
const MAX_WEB_QUOTES = 2;
const MAX_STORY_QUOTES = 5;
/** The share of a question's words that an attachment must have to be quoted ahead of the documents. */
const MIN_ATTACHMENT_RELEVANCE = 0.5;

export const textAnswer = (text: string): CheckedAnswer => ({ text, format: 'plain', sources: [] });
const refusal = (text: string): CheckedAnswer => ({ ...textAnswer(text), isRefusal: true });

/** Builds an answer from an introductory line and cited quotations. */
export function formatQuotes(introduction: string, quotes: Quote[], context: AnswerContext): CheckedAnswer {
  const cited = [...new Set(quotes.map(({ item }) => item))];
  const lines = quotes.map(({ text, item, omitted }) =>
    [`“${defuseFootnotes(text)}” [${cited.indexOf(item) + 1}]`, omitted].filter(Boolean).join('\n'),
  );
  const shown = cited.map((item) => ({
    ...item,
    excerpt: quotes.find((quote) => quote.item === item)?.text ?? '',
  }));
  return { ...maskAnswer([introduction, ...lines].join('\n\n'), shown, context), format: 'plain' };
}

/** The sentences of each item that bear on `about`. */
function excerpts(
  items: EvidenceItem[],
  about: string,
  maxChars = MAX_QUOTED_CHARS / items.length - 10 * (items.length - 1),
): Quote[] {
  return items.map((item) => ({ item, text: excerpt(item.text, about, Math.floor(maxChars)) }));
}

/**
 * The attachment that has most of the question's words, if it has enough of them, and no fewer than a document
 * that answers. Its own name is none of them.
 */
function findAnsweringAttachment({ attached, documents, about }: Prefetched): EvidenceItem | undefined {
  const rivals = (documents.quotes ?? []).map(({ item }) => relevance(`${item.title} ${item.text}`, about));
  const minScore = Math.max(MIN_ATTACHMENT_RELEVANCE, ...rivals);
  const scored = attached
    .filter(({ image }) => !image)
    .map((item) => {
      const named = contentWords(`${item.title} file attachment document table message say says`);
      return {
        item,
        score: relevance(
          item.text,
          contentWords(about)
            .filter((word) => !named.includes(word))
            .join(' '),
        ),
      };
    });
  return scored.sort((a, b) => b.score - a.score).find(({ score }) => score >= minScore)?.item;
}

function quoteThread(context: AnswerContext, why: string): CheckedAnswer | undefined {
  const { text, labels } = context.question;
  const thread = threadLines(context.question);
  if (thread.length === 0) return undefined;
  const chosen = keyMessages(thread, context.intent === 'summary' ? '' : text, labels);
  if (chosen.length < thread.length)
    context.notices.add(`These are ${chosen.length} of the thread's ${count(thread.length, 'message')}.`);
  const lines = [`Quoted from this thread (${why}):`, ...chosen.map((message) => `“${message}”`)];
  return textAnswer(maskAnswer(lines.join('\n\n'), [], context).text);
}

/** Answers without a model, by running the searches in a fixed order and quoting. `why` is shown as the reason. */
export async function answerByQuoting(context: AnswerContext, why: string): Promise<CheckedAnswer> {
  const { question, intent, notices } = context;
  if (intent === 'answer')
    return textAnswer(
      `I can only quote (${why}), so I cannot judge, reword or translate an answer. Open its source, or ask in other words.`,
    );
  const prefetched = await prefetchEvidence(context);
  const { documents, attached, hasUnread, stories, pages, about } = prefetched;
  const quote = (origin: string, quotes: Quote[]) => formatQuotes(`Quoted from ${origin} (${why}):`, quotes, context);
  const pictures = attached.filter(({ image }) => image);
  for (const { title } of pictures) prefetched.noteUnread(title, `pictures need a model, and ${why}`);

  const read = pages.flatMap(({ items }) => items);
  if (read.length > 0) return quote('the page', excerpts(read, about));
  if (pages.length > 0 && !documents.quotes?.length) return refusal(`I could not read that page: ${pages[0]?.error}.`);

  const hasNewAttachment = question.attachments?.some(({ isNew }) => isNew);
  const fromThread = (intent === 'summary' || intent === 'thread') && !hasNewAttachment && quoteThread(context, why);
  if (fromThread) return fromThread;
  if (stories?.items.length)
    return quote('the news', excerpts(stories.items.slice(0, MAX_STORY_QUOTES), '', MAX_STORY_CHARS));
  const attachment = intent === 'summary' ? attached.find(({ image }) => !image) : findAnsweringAttachment(prefetched);
  if (attachment) return quote(attachment.title, excerpts([attachment], about));
  if (documents.quotes?.length && !question.wantsWeb) return quote('the documents', documents.quotes);

  // A quotation from the web would pass for an answer about the attachment, which the web has not seen.
  const isUnread = hasUnread || pictures.length > 0;
  if (isUnread || hasNewAttachment || (attached.length > 0 && isFollowUp(question.text))) {
    if (documents.error) notices.add(`The documents could not be searched (${documents.error}).`);
    return refusal(
      isUnread
        ? 'I cannot answer that without reading the attachment.'
        : `I found nothing on that in what was attached${documents.error ? '' : ', or in the documents'}.`,
    );
  }
  if (!context.hasWeb) return nothingFound(context);
  const query = searchQuery(question);
  const results = (await context.web(query)).items.filter(({ text }) => text).slice(0, MAX_WEB_QUOTES);
  return results.length > 0 ? quote('the web', excerpts(results, query)) : nothingFound(context);
}

/** The "nothing found" answer. It says which searches had no result, and which failed. */
export function nothingFound({
  hasWeb,
  offersWeb,
  errors,
  intent,
}: Pick<AnswerContext, 'hasWeb' | 'offersWeb' | 'errors' | 'intent'>): CheckedAnswer {
  if (['summary', 'thread', 'answer'].includes(intent)) return refusal('I found nothing on that in this conversation.');
  const failed = { documents: errors.get('documents'), web: errors.get('web') };
  const searched = [!failed.documents && 'in the documents', hasWeb && !failed.web && 'on the web']
    .filter(Boolean)
    .join(' or ');
  const parts = [
    searched && `I found nothing on that ${searched}`,
    failed.documents && `the documents could not be searched (${failed.documents})`,
    hasWeb
      ? failed.web && `the web could not be searched (${failed.web})`
      : offersWeb
        ? 'I search the web only when asked'
        : 'web search is off',
  ];
  return refusal(`${parts.filter(Boolean).join(', and ').replace(/^t/, 'T')}.`);
}
