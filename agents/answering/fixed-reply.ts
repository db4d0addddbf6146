import { type Question, threadLines } from '../../src/chat/assistant.ts';
import { referencedUrls } from '../routing/follow-up.ts';
import { findIntent } from '../routing/intent.ts';
import { findReferencedStories } from '../routing/story-reference.ts';

const UNREADABLE =
  'I am not allowed to read what people said in this thread. Paste the text, and I will work from that.';
const NOTHING_TO_SUM_UP =
  'I can sum up a thread, a file or a link, but not a whole channel. Mention me in the thread, or attach the file or link.';

export const hasThread = (question: Question) => threadLines(question).length > 0;

/** The reply to a question about something that is not there, which takes no search and no model. */
export function fixedReply(question: Question, hasModel: boolean): string | undefined {
  const { thread, stories = [], attachments = [], history } = question;
  if (findReferencedStories(question).missing !== undefined)
    return `The stories here are numbered 1 to ${stories.length}.`;
  const hasMaterial = hasThread(question) || stories.length + attachments.length + referencedUrls(question).length > 0;
  if (hasMaterial || !['summary', 'thread'].includes(findIntent(question))) return undefined;
  if (thread === 'unreadable') return UNREADABLE;
  return !hasModel || history.length === 0 ? NOTHING_TO_SUM_UP : undefined;
}
