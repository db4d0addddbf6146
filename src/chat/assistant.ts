import type { TraceStep } from '../feedback/feedback.ts';
import { type ChatMessage, type Conversation, withExchange } from '../memory/memory.ts';
import type { Story } from '../news/types.ts';
import { maskSecrets } from '../text/mask.ts';
import { escapeMarkdown } from '../text/text.ts';
import { type Progress, type Reply, type Source, storiesOf, type ThreadMessage } from './types.ts';

export interface Question {
  text: string;
  history: ChatMessage[];
  /** The id and name of the channel in which it is asked, which decide the folders it may draw on. */
  channel?: string[];
  /** The numbered stories of the post under which it is asked. */
  stories?: Story[];
  /** What people said in the thread, or 'unreadable' when the bot may not read that. */
  thread?: ThreadMessage[] | 'unreadable';
  /** People of another organisation will read the answer, so it draws on nothing of the team's own. */
  isForOutsiders?: boolean;
  progress?: Progress;
  /** Research in depth, in place of a quick answer. */
  research?: boolean;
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
  /** Stories, to be shown after the text. */
  news?: Reply;
  /** Nothing was found, and the text says so. */
  isRefusal?: boolean;
  /** How a model's text fared: the citations in it, those that named no source, and the claims marked as unverified. */
  checks?: { citations: number; unknownCitations: number; unverified: number };
  /** Spent on model calls. */
  tokens: number;
  /** The text of all that was retrieved, cited or not. */
  retrieved: string[];
}

/** What the bot needs of an agent. It always answers: a failure becomes an answer that says what happened. */
export type Assistant = (question: Question) => Promise<Answer>;

export function toReply({ text, format, sources, news }: Answer): Reply {
  return { ...news, markdown: format === 'plain' ? escapeMarkdown(text) : text, sources };
}

/** An answer as one text with its sources, stories included, for readers that have no layout for them. */
export function toPlainAnswer({ text, sources, news }: Answer): { answer: string; sources: Source[] } {
  const told = (news ? storiesOf(news) : []).map(({ title, url, source, summary, badge }, i) => {
    const n = sources.length + i + 1;
    return {
      line: `${i + 1}. ${title} (${source}) [${n}]`,
      source: { n, kind: 'news' as const, title, location: url, url, excerpt: summary || title, badge },
    };
  });
  const parts = [text, told.map(({ line }) => line).join('\n'), ...(news?.notices ?? [])];
  return { answer: parts.filter(Boolean).join('\n\n'), sources: [...sources, ...told.map(({ source }) => source)] };
}

/** What a thread's memory holds after an answer. */
export function appendExchange(
  before: Conversation | undefined,
  user: string,
  question: string,
  answer: Answer,
): Conversation {
  const stories = answer.news && storiesOf(answer.news);
  return {
    ...withExchange(before, user, maskSecrets(question), toPlainAnswer(answer).answer),
    stories: stories?.length ? stories : before?.stories,
  };
}
