import { type ChannelRules, type ChannelStyle, channelView } from './channel-rules.ts';
import { isChannelId, listsChannel } from './channels.ts';
import { directAudience, type Viewer, workspaceAudience } from './visibility.ts';

/** The operator's access settings. */
export interface AccessRules {
  allowedChannels: string[];
  deniedChannels: string[];
  /** Whether people of other organisations get answers from the documents. */
  allowOutsiders: boolean;
  channels?: ChannelRules;
}

/** Whether the author of a message belongs to the team. 'unknown' means that the lookup failed. */
export type Membership = 'member' | 'outsider' | 'unknown';

/** The facts about a channel and the user who asks there. A field is undefined if the platform does not report it. */
export interface AccessFacts {
  platform?: string;
  workspace?: string;
  channelId: string;
  channelName?: string;
  /** A direct conversation with the bot. */
  isDirect?: boolean;
  isGroupChat?: boolean;
  isPrivate?: boolean;
  /** Whether people of another organisation can read the channel. */
  isShared?: boolean;
  /** A scheduled post, such as a digest, counts as asked for by a member. */
  asker: Membership;
}

/** What the bot may do in a place, given who will read it. */
export interface Access extends Viewer, ChannelStyle {
  /** The channel's id and, if known, its name. They decide which restricted documents it sees. */
  channel: string[];
  /** Who may see what is said here, if it is kept as a note. */
  audience: string;
  /** A member of the team is the only reader, so what they may see elsewhere may be shown here. */
  isAskerAlone: boolean;
  /** Set when the bot does not work here. It is not `permanent` while the channel merely cannot be looked up. */
  refusal?: { message: string; permanent: boolean };
  /**
   * Who may see team content: documents, custom tools and private hosts. 'asker' means that it is unknown who else
   * reads the channel, so the reply must be private where that is possible.
   */
  teamContent: 'everyone' | 'asker' | 'nobody';
  /** Why the asker may not change digests, whatever the platform's own permissions say. */
  mayNotManage?: string;
  /** A notice for an asker who is treated as an outsider only because the membership lookup failed. */
  notice?: string;
  /** True in direct messages and group chats, whose questions are kept off the list of gaps. */
  isConfidential: boolean;
}

const NOT_ALLOWED = { message: 'The operator has not turned me on in this channel.', permanent: true };
const UNKNOWN_CHANNEL = {
  message: 'I could not look this channel up, and so cannot tell whether I may work here.',
  permanent: false,
};
const UNKNOWN_ASKER = 'I could not look you up just now, so I treated you as a visitor. Please try again in a minute.';

const MAY_NOT_MANAGE: Record<Membership, string | undefined> = {
  member: undefined,
  outsider: 'Guests and people of other organisations may not change digests.',
  unknown: UNKNOWN_ASKER,
};

function findRefusal({ allowedChannels, deniedChannels }: AccessRules, channel: string[]): Access['refusal'] {
  if (listsChannel(deniedChannels, channel)) return NOT_ALLOWED;
  const isListed = allowedChannels.length === 0 || listsChannel(allowedChannels, channel);
  const lacksName = channel.length === 1;
  if (lacksName && !(isListed ? deniedChannels : allowedChannels).every(isChannelId)) return UNKNOWN_CHANNEL;
  return isListed ? undefined : NOT_ALLOWED;
}

function decideTeamContent({ allowOutsiders }: AccessRules, { asker, isShared }: AccessFacts): Access['teamContent'] {
  if (allowOutsiders) return 'everyone';
  if (asker !== 'member' || isShared) return 'nobody';
  return isShared === undefined ? 'asker' : 'everyone';
}

/** Decides access for one reply, before any retrieval. Adapters supply the facts; other code enforces the result. */
export function decideAccess(rules: AccessRules, facts: AccessFacts): Access {
  const { platform = '', channelId, channelName, isDirect, isGroupChat, isPrivate, isShared, asker } = facts;
  const channel = channelName ? [channelId, channelName] : [channelId];
  const teamContent = decideTeamContent(rules, facts);
  const isTeamOnly = asker === 'member' && isShared === false;
  // Where outsiders may read, the workspace is left out, so that what was said in its channels stays inside.
  const workspace = workspaceAudience(platform, asker === 'member' && !isShared ? (facts.workspace ?? '') : '');
  const isOpenToWorkspace = isTeamOnly && isPrivate === false && !isGroupChat && Boolean(facts.workspace);
  return {
    ...channelView(rules.channels ?? {}, channel),
    workspace,
    audience: isDirect ? directAudience(channelId) : isOpenToWorkspace ? workspace : channelId,
    isAskerAlone: isTeamOnly && Boolean(isDirect) && !isGroupChat,
    refusal: isDirect ? undefined : findRefusal(rules, channel),
    teamContent,
    mayNotManage: MAY_NOT_MANAGE[asker],
    notice: asker === 'unknown' && teamContent === 'nobody' ? UNKNOWN_ASKER : undefined,
    isConfidential: Boolean(isDirect || isGroupChat),
  };
}
