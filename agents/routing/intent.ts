import { asksSomething } from '../../src/chat/asking.ts';
import type { Question } from '../../src/chat/assistant.ts';
import { contentWords } from '../../src/text/language.ts';
import { withoutUrls } from '../../src/text/text.ts';
import { findSubject, isFollowUp, splitQuestion } from './follow-up.ts';

/**
 * What a message to the agent is about:
 * - summary: it asks to sum up whatever is at hand: a thread, a file, a link or a news post
 * - thread: it asks what was said or decided in the thread
 * - answer: it doubts the last answer, or wants it in another form
 * - task: it asks for a piece of writing, such as a translation
 * - remark: it rests on words that were not put to the bot as a question, so the web is searched only with consent
 * - question: anything else. Only this can be a gap in the documents, and only this and a task may go to the web
 */
export type Intent = 'summary' | 'thread' | 'answer' | 'task' | 'remark' | 'question';

const SUMMARY =
  /\b(?:summari[sz]e|summary|sum (?:it |this |that )?up|tl;?dr|recap|catch me up|the gist|what did i miss)\b/i;
/** Words that say what to sum up, or how, without naming a subject of their own. */
const SUMMARY_WORDS = new Set(
  `summarise summarize summary sum tl dr tldr recap catch gist miss give write need want quick quickly short brief briefly pls plz
  thread channel chat discussion conversation messages message link url page article post pdf file document attachment far today
  yesterday bullet bullets points point sentence sentences lines words one two three four five key main above everything
  decisions decision owners action items next steps outcome english german french spanish japanese`.split(/\s+/),
);
const SUMMARY_OF_THREAD = /\b(?:the|this) thread (?:in|for|to|as|and)\b/i;
const NAMES_THREAD =
  /\b(?:this|our|the above) (?:thread|conversation|discussion|chat)(?=\s*[,.?!]|$| (?:in|for|about|so far|says?|to|and|please|is|was)\b)|^wh(?:at|o)\b.*\b(?:said|discussed|mentioned|decided) (?:above|here|so far)\b/i;
/** The first group is who spoke, unless that is a pronoun. */
const WHAT_WAS_SAID =
  /^(?:so |and )?(?:(?:what|who|when|why) )?(?:did|have|has|was|were) (?:(?:we|they|you|i|(.+?)) )?(?:just )?(?:decided?|agreed?|say|said|ask(?:ed)?|suggest(?:ed)?|conclude)\b/i;
const OUTCOME =
  /^(?:so |and )?(?:what(?:['’]s| is| was| are| were) the|any) (?:decision|conclusion|action items|next steps)\W*$/i;
const DOUBT =
  /^(?:no[,.]? |hm+[,.]? )?(?:are you (?:sure|certain)|really|is that (?:right|true|correct)|(?:that|this)(?: is|['’]s) (?:wrong|incorrect|not (?:right|true|correct|what i (?:asked|meant)))|you(?: are|['’]re) wrong|wrong)\W*$/i;
const REWORD =
  /^(?:(?:please|can you|could you) )*(?:(?:say|put|write|translate|repeat|explain) (?:that|it|this)(?: again)?(?: (?:in|into|to|as|more) [\p{L} ]{1,30})?|(?:make (?:it|that) )?(?:shorter|simpler)|in (?:english|german|french|spanish|japanese))(?:,? please)?\W*$/iu;
const TASK =
  /^(?:(?:please|can you|could you) )*(?:translate|rewrite|rephrase|proofread|calculate|convert|(?:write|draft|compose) (?:me )?an?)\b/i;

/** "What did Kim decide?" is about the thread only if Kim takes part in it. */
function asksWhatWasSaid(text: string, labels: Record<string, string> = {}): boolean {
  const match = WHAT_WAS_SAID.exec(text);
  const who = match?.[1]?.toLowerCase();
  if (!who) return Boolean(match) || OUTCOME.test(text);
  return who.startsWith('@') || Object.values(labels).some((label) => label.toLowerCase().startsWith(who));
}

/** Whether the query would be made of a statement: one that somebody made in the thread, or one without a mention. */
function isRemark(question: Question): boolean {
  const { text, history, isUnaddressed, wantsWeb } = question;
  if (wantsWeb) return false;
  if (isUnaddressed && !asksSomething(text)) return true;
  const subject = isFollowUp(splitQuestion(text).question) && findSubject(question);
  return Boolean(subject && !asksSomething(subject) && !history.some((message) => message.text === subject));
}

export function findIntent(question: Question): Intent {
  const { text, history, thread, labels } = question;
  const words = withoutUrls(text).trim();
  const namesNoSubject = contentWords(words).every((word) => SUMMARY_WORDS.has(word) || /^\d+$/.test(word));
  if (SUMMARY.test(words) && (namesNoSubject || SUMMARY_OF_THREAD.test(words))) return 'summary';
  const hasThread = thread === 'unreadable' || Boolean(thread?.length);
  if (NAMES_THREAD.test(words) || (hasThread && asksWhatWasSaid(words, labels))) return 'thread';
  if (history.length > 0 && (DOUBT.test(words) || REWORD.test(words))) return 'answer';
  if (TASK.test(words)) return 'task';
  return isRemark(question) ? 'remark' : 'question';
}
