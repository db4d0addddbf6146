import { isPlea } from '../../src/chat/asking.ts';
import { type Question, threadLines } from '../../src/chat/assistant.ts';
import { contentWords } from '../../src/text/language.ts';
import { withoutPersonalData } from '../../src/text/mask.ts';
import { sentences } from '../../src/text/sentences.ts';
import { findUrls, withoutUrls } from '../../src/text/text.ts';
import { replyToSmallTalk } from './small-talk.ts';

const CONTINUES = /^(and|but|also|what about|how about)\b/i;
/** Back-references. "That" counts at the end or after a verb or preposition, not in "the form that HR needs". */
const POINTS_BACK =
  /\b(it|its|they|them|their|these|those|he|she|him|his|her|one|this(?! (week|month|year|quarter)))\b|\b(that|there)\W*$|\b(is|was|does|do|did|about|for|of|with)\s+that\b/i;
/** A question with more content words than this has its own subject, whatever pronouns it holds. */
const MAX_OWN_WORDS = 3;
const MAX_BORROWED_WORDS = 6;
const MAX_CONTEXT_CHARS = 300;
const MAX_SPLIT_CHARS = 2000;

const COURTESY =
  /^(?:sorry|apologies|thanks|thank you|tia\b|(?:a )?(?:quick|silly|dumb|newbie) question|any (?:help|pointers))[^?]*$/i;
const PREAMBLE =
  /^(?:(?:does|do) (?:anyone|anybody|someone|you) (?:here )?know|(?:can|could) (?:anyone|someone|you) tell me|[^?]{0,80}?[:,–—] (?=(?:what|how|who|when|where|why|which)\b)(?<=(?:sorry|question|hi|hello|hey|thanks|as (?:discussed|mentioned|said))\b.*))\s*/i;

/** Whether a question depends on earlier messages for its subject. */
export function isFollowUp(text: string): boolean {
  const own = contentWords(text).length;
  return own === 0 || (own <= MAX_OWN_WORDS && (CONTINUES.test(text) || POINTS_BACK.test(text.replace(/\bIT\b/g, ''))));
}

/** Divides a message into what it asks and the background to that. Greetings, apologies and "Any ideas?" are neither. */
export function splitQuestion(text: string): { question: string; background: string } {
  const all = text
    .slice(-MAX_SPLIT_CHARS)
    .split('\n')
    .flatMap(sentences)
    .map((sentence) => sentence.replace(PREAMBLE, ''));
  const kept = all.filter((sentence) => !replyToSmallTalk(sentence) && !COURTESY.test(sentence) && !isPlea(sentence));
  const asking = kept.filter((sentence) => /[?？]$/.test(sentence)).join(' ');
  // "The build fails. How do I fix it?" needs both of its sentences.
  if (asking && !isFollowUp(asking))
    return { question: asking, background: kept.filter((one) => !/[?？]$/.test(one)).join(' ') };
  return { question: kept.length > 0 && text.length <= MAX_SPLIT_CHARS ? kept.join(' ') : text, background: '' };
}

/** What people wrote before the question, oldest first, with the message that it replies to last of all. */
function earlierMessages(question: Question) {
  const { history, repliedTo } = question;
  const lines = threadLines(question);
  return [
    ...lines.filter(({ isRecent }) => !isRecent),
    ...history.filter(({ role }) => role === 'user'),
    ...lines.filter(({ isRecent }) => isRecent),
    ...(repliedTo ? [repliedTo] : []),
  ];
}

function withBorrowedWords(text: string, subject: string): string {
  const own = contentWords(text);
  // Masked first, since an email address that is split into words would no longer be recognised.
  const words = contentWords(withoutUrls(withoutPersonalData(subject)));
  const borrowed = [...new Set(words)].filter((word) => !own.includes(word));
  return [text, ...borrowed.slice(0, MAX_BORROWED_WORDS)].join(' ');
}

/** The search query for a question. A follow-up borrows words from the message that it is about. */
export function searchQuery(question: Question): string {
  const text = splitQuestion(question.text).question;
  return isFollowUp(text) ? withBorrowedWords(text, findSubject(question)) : text;
}

/** The message that a follow-up is about. */
export function findSubject(question: Question): string {
  const earlier = earlierMessages(question).map((message) => message.text);
  return question.repliedTo?.text ?? earlier.findLast((one) => !isFollowUp(one)) ?? earlier[0] ?? '';
}

/** Whether a follow-up names a subject in place of the earlier one, as "And for trains?" does. */
export const changesSubject = (text: string) =>
  isFollowUp(text) && CONTINUES.test(text) && !POINTS_BACK.test(text) && contentWords(text).length > 0;

/** Like `searchQuery`, but the subject may be an attachment, such as an alert. Its words go to no web search. */
export function documentQuery(question: Question): string {
  const { attachments = [], history } = question;
  const subject = attachments.find(({ passages, isNew }) => passages && (isNew || history.length === 0))?.passages?.[0];
  const text = splitQuestion(question.text).question;
  return subject && isFollowUp(text) ? withBorrowedWords(text, subject) : searchQuery(question);
}

/** The question's background and the last exchange, whose words help to rank passages. */
export const searchContext = ({ text, history }: Question) =>
  [...history.slice(-2).map((message) => message.text.replace(/^Quoted from .*/, '')), splitQuestion(text).background]
    .map((part) => part.slice(0, MAX_CONTEXT_CHARS))
    .join('\n');

const NAMES_PAGE = /\b(?:th(?:is|at|e)|his|her|their) (?:link|url|page|article|post|site|pdf)\b/i;

/** The URLs that a question is about: its own or, if it points back, those of the message that it points to. */
export function referencedUrls(question: Question): string[] {
  const own = findUrls(question.text);
  if (own.length > 0) return own;
  const earlier = earlierMessages(question).map(({ text }) => text);
  if (NAMES_PAGE.test(question.text)) return findUrls(earlier.findLast((text) => findUrls(text).length > 0) ?? '');
  if (!isFollowUp(question.text)) return [];
  return findUrls(earlier.findLast((text) => findUrls(text).length > 0 || !isFollowUp(text)) ?? '');
}
