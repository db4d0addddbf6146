import type { ThreadMessage } from '../../src/chat/types.ts';

const MAX_POSTS = 200;

interface ThreadPost extends ThreadMessage {
  isOwn: boolean;
  isForBot: boolean;
}

/**
 * The opening message and what followed the bot's last turn, from a thread's posts in order. Messages addressed to the
 * bot are left out: they are in its memory already, or were erased with `forget`.
 */
export function messagesSinceLastTurn([opening, ...rest]: ThreadPost[]): ThreadMessage[] {
  const recent = rest.slice(rest.findLastIndex(({ isOwn }) => isOwn) + 1);
  return [opening, ...recent.slice(-MAX_POSTS)].flatMap((post) =>
    post && !post.isOwn && !post.isForBot ? { user: post.user, text: post.text } : [],
  );
}
