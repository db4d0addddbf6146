import type { Adapter, Message, Reply } from '../../chat/types.ts';
import { UsageError } from '../../errors.ts';
import { escapeMarkdown } from '../../text/text.ts';
import { EXAMPLE } from '../parse/request.ts';
import type { Subscription } from '../subscriptions.ts';

export interface ActionRequest {
  /** The text after the action word. */
  text: string;
  message: Message;
  adapter: Adapter;
  /** The channel's subscriptions. */
  all: Subscription[];
}

/** What "/digest WORD …" does. */
export type Action = (request: ActionRequest) => Promise<Reply>;

export const NO_DIGEST = `This channel has no digest. Add one with: ${EXAMPLE}`;

/** The digest that a request names by its number, or the channel's only one. */
export function findRequested({ all }: ActionRequest, text: string): Subscription {
  if (all.length === 0) throw new UsageError(NO_DIGEST);
  const number = text.replace(/^(number\s*|#)/i, '');
  const found = number ? all.find((one) => String(one.number) === number) : all.length === 1 && all[0];
  if (!found)
    throw new UsageError(
      `Which digest? Add its number: ${all.map((one) => one.number).join(' or ')}. /digest list shows them.`,
    );
  return found;
}

export function requireEditable(subscription: Subscription): Subscription {
  if (subscription.declared)
    throw new UsageError(
      'The operator set this digest in the settings. It can be paused here, and changed only there.',
    );
  return subscription;
}

/** Refuses a channel that can take no post of the bot's own. Resolves with the channel's name. */
export async function requirePostable({ adapter, message }: ActionRequest): Promise<string | undefined> {
  const { name, isForum } = (await adapter.describe?.(message)) ?? {};
  if (isForum)
    throw new UsageError(
      'A forum takes no messages outside its posts, so it cannot have a digest or an alert. Add it in a text channel.',
    );
  return name;
}

/** A reply of plain paragraphs, after a warning if the bot cannot post in the channel. */
export function plainReply(paragraphs: string[], postingProblem?: string): Reply {
  const warning = postingProblem ? [`⚠️ I cannot post here yet. ${postingProblem}`] : [];
  return { markdown: [...warning, ...paragraphs].map(escapeMarkdown).join('\n\n') };
}
