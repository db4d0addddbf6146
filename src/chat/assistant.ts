import type { ChannelStyle } from '../access/channel-rules.ts';
import type { Viewer } from '../access/visibility.ts';
import type { TraceStep } from '../feedback/feedback.ts';
import type { RelatedPage } from '../knowledge/types.ts';
import { type ChatMessage, type Conversation, withExchange } from '../memory/memory.ts';
import type { Story } from '../news/types.ts';
import { maskMessage } from '../text/mask.ts';
import { escapeMarkdown } from '../text/text.ts';
import type { AttachmentContent } from './attachments.ts';
import { listStories, type Progress, type Reply, type Source, type ThreadMessage } from './types.ts';

/** A message of the thread that is not in the bot's history. */
export interface ThreadLine extends Pick<ThreadMessage, 'id' | 'user' | 'name' | 'text' | 'attachments'> {
  /** It was written after the bot's last reply. */
  isRecent?: boolean;
}

export interface Question extends Viewer, ChannelStyle {
  text: string;
  /** Who asks. */
  user?: string;
  /** What to call each user, where more than one takes part. */
  labels?: Record<string, string>;
  history: ChatMessage[];
  /** The outlets and words that the channel keeps out of its news. */
  muted?: string[];
  /** The numbered stories of the post under which it is asked. */
  stories?: Story[];
  /** Users' messages in the thread, or 'unreadable' when the bot may not read them. */
  thread?: ThreadLine[] | 'unreadable';
  repliedTo?: ThreadLine;
  attachments?: AttachmentContent[];
  /** It was written in the bot's thread without a mention, so it may not be meant for the bot. */
  isUnaddressed?: boolean;
  /** It was asked in a help channel and not put to the bot, so it is answered from the documents or not at all. */
  isVolunteered?: boolean;
  /** The asker has asked for a web search in so many words, or by its button. */
  wantsWeb?: boolean;
  /** People of another organisation will read the answer, so it must not use team content. */
  isForOutsiders?: boolean;
  progress?: Progress;
  /** Research in depth, in place of a quick answer. */
  research?: boolean;
}

/** What people wrote in the question's thread. Empty if that cannot be read. */
export const threadLines = ({ thread }: Question) => (Array.isArray(thread) ? thread : []);

export interface Answer {
  /** A model writes Markdown; anything else is plain text. Citations are [1], [2] and so on in both. */
  text: string;
  format: 'markdown' | 'plain';
  /** What the text cites. */
  sources: Source[];
  /** Up to three pages worth opening that the text does not cite. */
  related: RelatedPage[];
  /** Small print, such as what could not be read. */
  notices: string[];
  /** The web was not searched, and would be if the asker agreed. */
  offersWeb: boolean;
  trace: TraceStep[];
  /** The question, worded to stand on its own, if it was one for the documents and they did not answer. */
  gap?: string;
  /** Stories, to be shown after the text. */
  news?: Reply;
  /** Nothing was found, and the text says so. */
  isRefusal?: boolean;
  /** The guard's counts for a model's text: citations, those that named no source, and claims marked unverified. */
  checks?: { citations: number; unknownCitations: number; unverified: number };
  /** The tokens spent on model calls. */
  tokens: number;
  /** The text of all that was retrieved, cited or not. */
  retrieved: string[];
}

/** Answers a question. It always resolves: a failure becomes an answer that says what happened. */
export type Assistant = (question: Question) => Promise<Answer>;

export function toReply({ text, format, sources, related, notices, news }: Answer): Reply {
  const markdown = format === 'plain' ? escapeMarkdown(text) : text;
  return { ...news, markdown, sources, related, notices: [...notices, ...(news?.notices ?? [])] };
}

/** An answer as one text with its sources, stories included, for readers that have no layout for them. */
export function toPlainAnswer({ text, sources, related, notices, news }: Answer): {
  answer: string;
  sources: Source[];
  related: RelatedPage[];
} {
  const stories = (news ? listStories(news) : []).map(({ title, url, source, summary, badge }, i) => {
    const n = sources.length + i + 1;
    return {
      line: `${i + 1}. ${title} (${source}) [${n}]`,
      source: { n, kind: 'news' as const, title, location: url, url, excerpt: summary || title, badge },
    };
  });
  const parts = [text, stories.map(({ line }) => line).join('\n'), ...notices, ...(news?.notices ?? [])];
  return {
    answer: parts.filter(Boolean).join('\n\n'),
    sources: [...sources, ...stories.map(({ source }) => source)],
    related,
  };
}

/** Adds a question and its answer to a conversation, and keeps the latest numbered stories. */
export function appendExchange(
  before: Conversation | undefined,
  question: Omit<ChatMessage, 'role'>,
  answer: Answer,
): Conversation {
  const stories = answer.news && listStories(answer.news);
  return {
    ...withExchange(before, { ...question, text: maskMessage(question.text) }, toPlainAnswer(answer).answer),
    stories: stories?.length ? stories : before?.stories,
  };
}
