import type { Question } from '../../src/chat/assistant.ts';
import { contentWords } from '../../src/text/language.ts';

/**
 * What a message to the agent is about:
 * - summary: it asks to sum up whatever is at hand: a thread, a file, a link or a news post
 * - thread: it asks what was said or decided in the thread
 * - answer: it doubts the last answer, or wants it in another form
 * - task: it asks for a piece of writing, such as a translation
 * - question: anything else. Only this can be a gap in the documents, and only this and a task may go to the web
 */
export type Intent = 'summary' | 'thread' | 'answer' | 'task' | 'question';

const SUMMARY =
  /\b(?:summari[sz]e|summary|sum (?:it |this |that )?up|tl;?dr|recap|catch me up|gist|what did i miss)\b/i;
/** Words that say what to sum up, or how, without naming a subject of their own. */
const SUMMARY_WORDS = new Set(
  `summarise summarize summary sum tl dr tldr recap catch gist miss give write need want quick quickly short brief briefly pls plz
  thread channel chat discussion conversation messages message link url page article post pdf file document attachment far today
  yesterday bullet bullets points point sentence sentences lines words one two three four five key main above everything`.split(
    /\s+/,
  ),
);
const NAMES_THREAD =
  /\b(?:this|our|the above) (?:thread|conversation|discussion|chat)\b|\b(?:said|discussed|mentioned|decided) (?:above|here|so far)\b/i;
const WHAT_WAS_SAID =
  /^(?:so |and )?(?:what|who|when|why) (?:did|have|has|was|were|are) (?:(?:we|they|you|i|@.+?|\p{Lu}\p{L}+) )?(?:just )?(?:decided?|agreed?|say|said|ask(?:ed)?|suggest(?:ed)?|conclude|the (?:decision|conclusion|action items|next steps))\b/iu;
const DOUBT =
  /^(?:no[,.]? |hm+[,.]? )?(?:are you (?:sure|certain)|really|is that (?:right|true|correct)|(?:that|this)(?: is|['’]s) (?:wrong|incorrect|not (?:right|true|correct|what i (?:asked|meant)))|you(?: are|['’]re) wrong|wrong)\W*$/i;
const REWORD =
  /^(?:(?:please|can you|could you) )*(?:(?:say|put|write|translate|repeat|explain) (?:that|it|this)(?: again)?(?: (?:in|into|to|as|more) [\p{L} ]{1,30})?|(?:make (?:it|that) )?(?:shorter|simpler)|in (?:english|german|french|spanish|japanese))(?:,? please)?\W*$/iu;
const TASK =
  /^(?:(?:please|can you|could you) )*(?:translate|rewrite|rephrase|proofread|calculate|convert|(?:write|draft|compose) (?:me )?an?)\b/i;

export function findIntent({ text, history, thread }: Pick<Question, 'text' | 'history' | 'thread'>): Intent {
  const words = text.replace(/https?:\S+/g, ' ').trim();
  if (SUMMARY.test(words) && contentWords(words).every((word) => SUMMARY_WORDS.has(word) || /^\d+$/.test(word)))
    return 'summary';
  const hasThread = thread === 'unreadable' || Boolean(thread?.length);
  if (NAMES_THREAD.test(words) || (hasThread && WHAT_WAS_SAID.test(words))) return 'thread';
  if (history.length > 0 && (DOUBT.test(words) || REWORD.test(words))) return 'answer';
  return TASK.test(words) ? 'task' : 'question';
}
