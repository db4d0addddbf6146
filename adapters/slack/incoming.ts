import type { SlashCommand } from '@slack/bolt';
import { z } from 'zod';
import { SHORT_COMMANDS } from '../../src/chat/commands.ts';
import type { Message } from '../../src/chat/types.ts';
import { fromMrkdwn } from './mrkdwn.ts';

export interface Identity {
  userId: string;
  botId: string;
  teamId: string;
  /** The organisation, if it has several workspaces. */
  enterpriseId?: string;
}

const posted = z.object({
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

const FROM_PEOPLE = [undefined, 'thread_broadcast', 'file_share', 'me_message'];

export const mentions = (text: string, self: Identity) => new RegExp(`<@${self.userId}[|>]`).test(text);

/** The message in an `app_mention` or `message` event, if it is a person's and is meant for the bot. */
export function parseEvent(raw: unknown, self: Identity, isSharedChannel?: boolean): Message | undefined {
  const event = eventSchema.safeParse(raw).data;
  const post = event?.subtype === 'message_changed' ? event.message : event;
  if (!event || !post?.user || post.bot_id || post.user === self.userId || post.user === 'USLACKBOT') return undefined;
  const direct = event.channel_type === 'im' || event.channel.startsWith('D');
  const addressed = direct || event.type === 'app_mention' || mentions(post.text, self);
  if (!addressed || !FROM_PEOPLE.includes(post.subtype)) return undefined;
  // An event with a file names no team.
  const team = post.user_team ?? post.team;
  return {
    platform: 'slack',
    workspace: self.teamId,
    channel: event.channel,
    // Editing a mention makes Slack send it again under a new event id, so the timestamp is the identity.
    id: post.ts,
    thread: post.thread_ts ?? post.ts,
    user: post.user,
    text: fromMrkdwn(post.text, self.userId),
    direct,
    hasOutsiders: direct ? Boolean(isSharedChannel) : isSharedChannel,
    route: team ? { team } : {},
  };
}

export function parseSlashCommand(command: SlashCommand, self: Identity): Message {
  // The operator may give a command any name, and one that the bot does not know takes whatever a mention takes.
  const name = SHORT_COMMANDS.includes(command.command.slice(1)) ? command.command : '/newsdesk';
  return {
    platform: 'slack',
    workspace: self.teamId,
    channel: command.channel_id,
    id: command.trigger_id,
    thread: null,
    user: command.user_id,
    text: `${name} ${fromMrkdwn(command.text ?? '', self.userId)}`.trim(),
    direct: command.channel_id.startsWith('D'),
    route: { responseUrl: command.response_url, team: command.team_id },
  };
}
