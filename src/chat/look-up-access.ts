import { type Access, type AccessRules, decideAccess } from '../access/access.ts';
import type { Adapter, Message, Place } from './types.ts';

export type LookUpAccess = (
  place: Place | Message,
  adapter: Pick<Adapter, 'describe' | 'identify' | 'membershipsOf'>,
) => Promise<Access>;

interface LookUpRules extends AccessRules {
  /** With ACCESS_BY_MEMBERSHIP, the channels whose members may use their restricted documents in a direct message. */
  restrictedChannels?(): string[];
}

/** Looks up a channel and the message's author on the platform, and passes the result to `decideAccess`. */
export function createAccessLookup(rules: LookUpRules): LookUpAccess {
  return async (place, adapter) => {
    const message = 'user' in place ? place : undefined;
    const [channel = { isShared: false }, asker = 'member'] = await Promise.all([
      adapter.describe?.(place),
      message && adapter.identify?.(message),
    ]);
    const access = decideAccess(rules, {
      platform: place.platform,
      workspace: place.workspace || channel.workspace,
      channelId: place.channel,
      channelName: channel.name,
      isDirect: channel.isDirect ?? message?.direct,
      isGroupChat: channel.isGroupChat,
      isPrivate: channel.isPrivate,
      // The message's own flag may be newer than the cached channel information.
      isShared: message?.hasOutsiders || (channel.isShared ?? message?.hasOutsiders),
      asker,
    });
    const candidates = (message && access.isAskerAlone && rules.restrictedChannels?.()) || [];
    if (!message || candidates.length === 0) return access;
    return { ...access, memberOf: await adapter.membershipsOf?.(message.user, candidates) };
  };
}
