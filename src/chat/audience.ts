import { namesChannel } from '../knowledge/access.ts';
import type { Adapter, Message, Place } from './types.ts';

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
  isServed?: boolean;
  /** Undefined when the platform would not say. */
  hasOutsiders?: boolean;
  /** A direct conversation, between two or more. */
  isDirect: boolean;
}

export const whyNotServed = ({ isServed }: Audience) =>
  isServed === false
    ? 'The operator has not turned me on in this channel.'
    : 'I could not look this channel up, and so cannot tell whether I may work here.';

export type Audiences = (place: Place & Partial<Message>, adapter: Adapter) => Promise<Audience>;

export function createAudiences({ allowedChannels, deniedChannels, allowOutsiders }: AccessRules): Audiences {
  return async (place, adapter) => {
    const {
      name,
      isShared,
      isGroupChat,
      isDirect = place.direct,
    } = (await adapter.describe?.(place)) ?? { isShared: false };
    const channel = name ? [place.channel, name] : [place.channel];
    const isAllowed = allowedChannels.length === 0 || namesChannel(allowedChannels, channel);
    const isDenied = namesChannel(deniedChannels, channel);
    const hangsOnName =
      !name && !isDenied && (isAllowed ? deniedChannels : allowedChannels).some((entry) => /[a-z]/.test(entry));
    return {
      channel,
      isServed: isDirect ? true : hangsOnName ? undefined : isAllowed && !isDenied,
      hasOutsiders: allowOutsiders ? false : place.hasOutsiders || (isShared ?? place.hasOutsiders),
      isDirect: Boolean(isDirect || isGroupChat),
    };
  };
}
