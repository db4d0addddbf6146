import { setTimeout } from 'node:timers/promises';
import type { Attachment } from '../../src/chat/types.ts';
import { SECOND } from '../../src/infra/clock.ts';
import { extrasSchema, isForwarded, parseAttachments } from './attachments.ts';
import type { Directory } from './directory.ts';
import { fromMrkdwn } from './mrkdwn.ts';

/** An event must be acknowledged within three seconds, so a slower lookup is given up. */
const LOOKUP_TIMEOUT_MS = 1.5 * SECOND;
const MAX_MENTIONS = 10;

const MESSAGE_LINK = /<(https:\/\/[\w.-]+\.slack\.com\/archives\/[^|>]+)(?:\|[^>]*)?>/g;

const inTime = <T>(lookup: Promise<T>) =>
  Promise.race([lookup, setTimeout(LOOKUP_TIMEOUT_MS, undefined, { ref: false })]);

export interface RawMessage {
  text?: string;
  bot_id?: string | null;
  username?: string;
  bot_profile?: { name?: string };
}

export const appNameOf = ({ bot_id, bot_profile, username }: RawMessage) =>
  bot_id ? (bot_profile?.name ?? username ?? 'an app') : undefined;

/** Returns a function that gives a message's text and attachments as a person sees them, with names in place of ids. */
export function createContentReader(directory: Directory, botUserId: string) {
  /** A private channel is not named, because the reply may be read by people who are not in it. */
  async function lookUpName(id: string): Promise<string | undefined> {
    if (id.startsWith('@')) return directory.displayName(id.slice(1));
    const channel = await directory.channel(id.slice(1));
    return channel?.is_private ? undefined : channel?.name;
  }

  async function decode(mrkdwn: string): Promise<string> {
    const ids = [...new Set(mrkdwn.match(/(?<=<)[@#]\w+(?=\|?>)/g))].filter((id) => id !== `@${botUserId}`);
    const names = await Promise.all(ids.slice(0, MAX_MENTIONS).map(async (id) => [id, await inTime(lookUpName(id))]));
    return fromMrkdwn(mrkdwn, botUserId, Object.fromEntries(names));
  }

  return async (message: RawMessage): Promise<{ text: string; attachments?: Attachment[] }> => {
    const { text = '' } = message;
    const extras = extrasSchema.parse(message);
    const found = await parseAttachments(extras, appNameOf(message), (id) => inTime(directory.file(id)));
    // A linked message is known only by its preview. Opening it could show a channel that the asker may not see.
    if (text.match(MESSAGE_LINK) && !extras.attachments.some(isForwarded))
      found.push({ name: 'the linked message', error: 'Slack gave no preview of it; share the message instead' });
    const attachments = await Promise.all(
      found.map(async (one) => (one.text ? { ...one, text: await decode(one.text) } : one)),
    );
    return {
      text: await decode(text.replace(MESSAGE_LINK, 'this')),
      attachments: attachments.length > 0 ? attachments : undefined,
    };
  };
}

export type ReadContent = ReturnType<typeof createContentReader>;
