import type { Adapter, Membership, Message, Place } from '../chat/types.ts';
import { namesChannel } from './restrictions.ts';

export interface AccessRules {
  allowedChannels: string[];
  deniedChannels: string[];
  /** Whether people of other organisations get answers from the documents. */
  allowOutsiders: boolean;
}

/** Who will read what the bot says in a place. */
export interface Audience {
  /** The channel's id and, if known, its name. */
  channel: string[];
  /** Undefined when that depends on the channel's name, and the platform would not say it. */
  isAllowed?: boolean;
  /** Undefined when the platform would not say. */
  hasOutsiders?: boolean;
  /** Of the person who asks. What the bot posts unasked counts as asked for by a member. */
  asker: Membership;
  /** A direct conversation, between two or more. */
  isDirect: boolean;
}

/** Slack's or Discord's. Any other entry in a list of channels is a name. */
const CHANNEL_ID = /^(?:[CDG](?=.*\d)[A-Z\d]+|\d+)$/;

export const whyNotAllowed = ({ isAllowed }: Audience) =>
  isAllowed === false
    ? 'The operator has not turned me on in this channel.'
    : 'I could not look this channel up, and so cannot tell whether I may work here.';

export type Audiences = (place: Place | Message, adapter: Adapter) => Promise<Audience>;

export function createAudiences({ allowedChannels, deniedChannels, allowOutsiders }: AccessRules): Audiences {
  return async (place, adapter) => {
    const message = 'user' in place ? place : undefined;
    const [described, asker = 'member'] = await Promise.all([
      adapter.describe?.(place),
      message && adapter.identify?.(message),
    ]);
    const { name, isShared, isGroupChat, isDirect = message?.direct } = described ?? { isShared: false };
    const channel = name ? [place.channel, name] : [place.channel];
    const isListed = allowedChannels.length === 0 || namesChannel(allowedChannels, channel);
    const isDenied = namesChannel(deniedChannels, channel);
    const hangsOnName =
      !name && !isDenied && (isListed ? deniedChannels : allowedChannels).some((entry) => !CHANNEL_ID.test(entry));
    return {
      channel,
      isAllowed: isDirect ? true : hangsOnName ? undefined : isListed && !isDenied,
      hasOutsiders: allowOutsiders
        ? false
        : asker !== 'member' || message?.hasOutsiders || (isShared ?? message?.hasOutsiders),
      asker,
      isDirect: Boolean(isDirect || isGroupChat),
    };
  };
}
