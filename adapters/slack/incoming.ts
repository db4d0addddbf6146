import type { SlashCommand } from '@slack/bolt';
import { z } from 'zod';
import { mayListChannel } from '../../src/access/channels.ts';
import { SHORT_COMMANDS } from '../../src/chat/commands.ts';
import type { Message } from '../../src/chat/types.ts';
import type { ReadContent } from './content.ts';
import { isDirectChannel } from './directory.ts';

export interface Identity {
  userId: string;
  botId: string;
  teamId: string;
  /** The Enterprise Grid organisation, if there is one. */
  enterpriseId?: string;
}

const posted = z.looseObject({
  ts: z.string(),
  thread_ts: z.string().optional(),
  user: z.string().optional(),
  team: z.string().optional(),
  user_team: z.string().optional(),
  bot_id: z.string().nullish(),
  subtype: z.string().optional(),
  text: z.string().default(''),
});

const eventSchema = posted.extend({
  type: z.string(),
  channel: z.string(),
  channel_type: z.string().optional(),
  message: posted.optional(),
});

const USER_SUBTYPES = [undefined, 'thread_broadcast', 'file_share', 'me_message'];

export const mentions = (text: string, self: Identity) => new RegExp(`<@${self.userId}[|>]`).test(text);

export const mentionsOthers = (text: string, self: Identity) =>
  new RegExp(`<(?:@(?!${self.userId}[|>])|!(?!date))`).test(text);

/** All of a person's direct messages to the bot are one conversation, whichever threads they are in. */
const directConversation = (user: string) => `direct:${user}`;

/** Parses an `app_mention` or `message` event. Undefined unless a user wrote it, and it may be meant for the bot. */
export async function parseEvent(
  raw: unknown,
  self: Identity,
  readContent: ReadContent,
  isSharedChannel?: boolean,
  helpChannels: string[] = [],
): Promise<Message | undefined> {
  const event = eventSchema.safeParse(raw).data;
  const post = event?.subtype === 'message_changed' ? event.message : event;
  if (!event || !post?.user || post.bot_id || post.user === self.userId || post.user === 'USLACKBOT') return undefined;
  const direct = event.channel_type === 'im' || isDirectChannel(event.channel);
  const addressed = direct || event.type === 'app_mention' || mentions(post.text, self);
  const isHeard = post.thread_ts || mayListChannel(helpChannels, event.channel);
  const mayBeForBot = post === event && isHeard && !mentionsOthers(post.text, self);
  if (!(addressed || mayBeForBot) || !USER_SUBTYPES.includes(post.subtype)) return undefined;
  // Slack sends a mention in a channel twice, as `message` and as `app_mention`, and the `message` counts as the copy.
  // A mention with a file, or in a group chat, may come as `message` alone.
  const isInChannel = ['channel', 'group'].includes(event.channel_type ?? '');
  const isCopy = addressed && isInChannel && event.type === 'message' && !event.subtype;
  // An event with a file names no team.
  const team = post.user_team ?? post.team;
  return {
    platform: 'slack',
    workspace: self.teamId,
    channel: event.channel,
    // Slack resends an edited mention under a new event id, so messages are deduplicated by timestamp.
    id: post.ts,
    thread: post.thread_ts ?? post.ts,
    user: post.user,
    ...(await readContent(post)),
    direct,
    ...(direct && { conversation: directConversation(post.user) }),
    ...(!addressed && { isUnaddressed: true }),
    ...(isCopy && { isCopy }),
    hasOutsiders: direct ? Boolean(isSharedChannel) : isSharedChannel,
    route: team ? { team } : {},
  };
}

export async function parseSlashCommand(
  command: SlashCommand,
  self: Identity,
  readContent: ReadContent,
): Promise<Message> {
  const direct = isDirectChannel(command.channel_id);
  // The operator may give a slash command any name. An unknown one is treated as /newsdesk.
  const name = SHORT_COMMANDS.includes(command.command.slice(1)) ? command.command : '/newsdesk';
  return {
    platform: 'slack',
    workspace: self.teamId,
    channel: command.channel_id,
    id: command.trigger_id,
    thread: null,
    user: command.user_id,
    text: `${name} ${(await readContent({ text: command.text })).text}`.trim(),
    direct,
    ...(direct && { conversation: directConversation(command.user_id) }),
    route: { responseUrl: command.response_url, team: command.team_id },
  };
}
