import { type Access, type AccessRules, decideAccess } from '../access/access.ts';
import type { Adapter, Message, Place } from './types.ts';

export type LookUpAccess = (place: Place | Message, adapter: Pick<Adapter, 'describe' | 'identify'>) => Promise<Access>;

/** Looks up a channel and the message's author on the platform, and passes the result to `decideAccess`. */
export function createAccessLookup(rules: AccessRules): LookUpAccess {
  return async (place, adapter) => {
    const message = 'user' in place ? place : undefined;
    const [channel = { isShared: false }, asker = 'member'] = await Promise.all([
      adapter.describe?.(place),
      message && adapter.identify?.(message),
    ]);
    return decideAccess(rules, {
      channelId: place.channel,
      channelName: channel.name,
      isDirect: channel.isDirect ?? message?.direct,
      isGroupChat: channel.isGroupChat,
      // The message's own flag may be newer than the cached channel information.
      isShared: message?.hasOutsiders || (channel.isShared ?? message?.hasOutsiders),
      asker,
    });
  };
}
