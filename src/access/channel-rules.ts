import type { ChannelConfig } from '../infra/config/file-schema.ts';
import { listsChannel } from './channels.ts';

/** The section `channels` of newsdesk.yaml, by each channel's id or name. */
export type ChannelRules = Record<string, ChannelConfig>;

/** How the bot answers in one channel, where that differs from everywhere else. */
export type ChannelStyle = Pick<ChannelConfig, 'instructions' | 'web'>;

/** A channel, given by its id and perhaps its name, with its own rules. Those under its id win over those under its name. */
export function channelView(
  rules: ChannelRules,
  channel: string[],
): ChannelStyle & { channel: string[]; sources?: string[] } {
  const [own] = channel.flatMap((name) => Object.entries(rules).filter(([key]) => listsChannel([key], [name])));
  const { sources, instructions, web } = own?.[1] ?? {};
  return { channel, sources, instructions, web };
}

/** Whether a channel keeps its news topics and headlines from search services. With `ask` it does: news cannot ask first. */
export const forbidsSearch = ({ web = 'auto' }: ChannelStyle) => web !== 'auto';

/** The channels in which questions need no mention. */
export const listHelpChannels = (rules: ChannelRules) =>
  Object.keys(rules).filter((key) => rules[key]?.answer === 'questions');
