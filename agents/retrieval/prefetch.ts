import { withoutUrls } from '../../src/text/text.ts';
import type { AnswerContext } from '../context.ts';
import { changesSubject, documentQuery, isFollowUp, referencedUrls, searchQuery } from '../routing/follow-up.ts';
import { addAttachments } from './attachments.ts';
import { relevance } from './excerpt.ts';
import type { SearchResult } from './search-runner.ts';

const MAX_LINKS = 4;
/** The share of the prompt that attachments may take. */
const ATTACHMENT_SHARE = 0.5;

/** Searches with the words of the conversation. If those drown out a new subject, that is searched for alone. */
async function searchDocuments({ question, documents }: AnswerContext): Promise<SearchResult> {
  const found = await documents(documentQuery(question));
  const isOnSubject = found.quotes?.some(({ item }) => relevance(`${item.title} ${item.text}`, question.text) > 0);
  if (isOnSubject || !changesSubject(question.text)) return found;
  const own = await documents(question.text);
  return own.quotes?.length ? { ...own, items: [...new Set([...own.items, ...found.items])] } : found;
}

/**
 * Retrieves evidence before any model call: the documents first, then what came with the question and the stories and
 * URLs that it names. What cannot be read is added to the answer's notices.
 */
export async function prefetchEvidence(context: AnswerContext) {
  const { question, intent, notices, evidence, roomChars } = context;
  const { attachments = [] } = question;
  const isSummary = intent === 'summary';
  const about = isSummary ? '' : withoutUrls(question.text).trim();
  const documents: SearchResult = isSummary ? { items: [] } : await searchDocuments(context);

  // A picture or unread file from earlier counts only for a follow-up, and only until the subject changes.
  const subjectAt = question.history.findLastIndex(({ role, text }) => role === 'user' && !isFollowUp(text));
  const past = question.history.slice(0, Math.max(0, subjectAt)).flatMap((message) => message.attachments ?? []);
  const wanted = attachments.filter(
    ({ name, isNew, passages }) =>
      isNew || passages || isSummary || (isFollowUp(question.text) && !past.some((one) => one.name === name)),
  );
  const attached = addAttachments(wanted, about, roomChars * ATTACHMENT_SHARE, evidence);
  // The answer to an earlier question has already named what could not be read of that one.
  const reported = question.history.flatMap((message) => message.attachments ?? []).map(({ name }) => name);
  const noteUnread = (name: string, why: string) => {
    if (!reported.includes(name) || attachments.some((one) => one.name === name && one.isNew))
      notices.add(`I could not read ${name}: ${why}.`);
  };
  const unread = wanted.filter(({ error }) => error);
  for (const { name, error = '' } of unread) noteUnread(name, error);
  for (const { name, isNew, unread = [] } of wanted)
    if (isNew && unread.length > 0) notices.add(`I read ${name} in part: ${unread.join('; ')}.`);

  const namesThread = isSummary && /\b(thread|discussion|conversation)\b/i.test(question.text);
  const urls = namesThread || intent === 'thread' || intent === 'answer' ? [] : referencedUrls(question);
  for (const url of urls.slice(MAX_LINKS))
    notices.add(`I did not read ${url}: I open at most ${MAX_LINKS} links for one question.`);
  const [stories, web, ...pages] = await Promise.all([
    context.referencedStories.stories.length > 0 ? context.stories(context.referencedStories.stories) : undefined,
    question.wantsWeb && context.hasWeb ? context.web(searchQuery(question)) : undefined,
    ...urls.slice(0, MAX_LINKS).map(async (url) => {
      const page = await context.page(url, about);
      if (page.error) notices.add(`I could not read ${url}: ${page.error}.`);
      return page;
    }),
  ]);
  return { documents, attached, hasUnread: unread.length > 0, noteUnread, stories, web, pages, about };
}

export type Prefetched = Awaited<ReturnType<typeof prefetchEvidence>>;
