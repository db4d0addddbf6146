import type { TraceStep } from '../feedback/feedback.ts';
import { escapeMarkdown } from '../infra/text.ts';
import type { Remark } from '../memory/memory.ts';
import type { Story } from '../news/types.ts';
import type { Progress, Reply, Said, Source } from './types.ts';

export interface Question {
  text: string;
  history: Remark[];
  /** The id and name of the channel in which it is asked, which decide the folders it may draw on. */
  channel?: string[];
  /** The numbered stories of the post under which it is asked. */
  stories?: Story[];
  /** What people said in the thread, or 'unreadable' when the bot may not read that. */
  thread?: Said[] | 'unreadable';
  progress?: Progress;
}

export interface Answer {
  /** A model writes Markdown; anything else is plain text. Citations are [1], [2] and so on in both. */
  text: string;
  format: 'markdown' | 'plain';
  /** What the text cites. */
  sources: Source[];
  trace: TraceStep[];
  /** The question, worded to stand on its own, if it was one for the documents and they did not answer. */
  gap?: string;
}

/** What the bot needs of an agent. It always answers: a failure becomes an answer that says what happened. */
export type Assistant = (question: Question) => Promise<Answer>;

export function replyOf({ text, format, sources }: Answer): Reply {
  return { markdown: format === 'plain' ? escapeMarkdown(text) : text, sources };
}
