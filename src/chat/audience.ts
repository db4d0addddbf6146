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
  isServed: boolean;
  /** Undefined when the platform would not say. */
  hasOutsiders?: boolean;
  /** A direct conversation, between two or more. */
  isDirect: boolean;
}

export const NOT_SERVED = 'The operator has not turned me on in this channel.';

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
    // A channel whose name cannot be learnt may be one that is denied by name.
    const isDenied =
      namesChannel(deniedChannels, channel) || (!name && deniedChannels.some((denied) => /[a-z]/.test(denied)));
    return {
      channel,
      isServed: Boolean(isDirect) || (isAllowed && !isDenied),
      hasOutsiders: allowOutsiders ? false : place.hasOutsiders || (isShared ?? place.hasOutsiders),
      isDirect: Boolean(isDirect || isGroupChat),
    };
  };
}
