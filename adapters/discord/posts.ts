import { type APIEmbed, type APIMessageTopLevelComponent, ButtonStyle, ComponentType, MessageFlags } from 'discord.js';
import type { Reply } from '../../src/chat/types.ts';
import { pack } from '../../src/infra/pack.ts';
import { escapeMarkdown } from '../../src/text/text.ts';
import { noticeLine, referenceLines, sectionTexts } from '../shared/reply-text.ts';
import { split } from '../shared/split.ts';
import { toDiscord } from './markup.ts';

/** One message's body, fit for creating it and for editing it. */
export interface DiscordPost {
  content: string;
  embeds: APIEmbed[];
  components: APIMessageTopLevelComponent[];
  flags: number;
  allowed_mentions: { parse: []; replied_user: false };
}

const MAX_CONTENT_CHARS = 2000;
const MAX_DESCRIPTION_CHARS = 4096;
const MAX_EMBEDS = 10;
const MAX_EMBED_CHARS = 6000;
const COLOUR = 0x2b6cb0;

const post = (content: string, embeds: APIEmbed[] = []): DiscordPost => ({
  content,
  embeds,
  components: [],
  // SuppressEmbeds would hide the bot's own embeds too. With those, angle brackets alone prevent link previews.
  flags: embeds.length > 0 ? 0 : MessageFlags.SuppressEmbeds,
  allowed_mentions: { parse: [], replied_user: false },
});

const smallPrint = (line: string) => toDiscord(line).replace(/^/gm, '-# ');

const countChars = (embeds: APIEmbed[]) =>
  embeds.reduce((sum, { title = '', description = '' }) => sum + title.length + description.length, 0);

/** A reply as messages within Discord's limits. */
export function discordPosts(reply: Reply, now: number): DiscordPost[] {
  const notices = (reply.notices ?? []).map(noticeLine).map(smallPrint).join('\n');
  const sections = sectionTexts(reply, now);
  const embeds = sections.flatMap(({ title, stories }, i) => {
    const entries = stories.map(({ main, byline }) => `${toDiscord(main)}\n${smallPrint(byline)}`);
    const text = [...entries, i === sections.length - 1 ? notices : ''].join('\n\n');
    return split(text, MAX_DESCRIPTION_CHARS).map((description, part) => ({
      title: part === 0 ? split(toDiscord(escapeMarkdown(title)), 256)[0] : undefined,
      description,
      color: COLOUR,
    }));
  });

  const text = [toDiscord(reply.markdown), ...referenceLines(reply).map(smallPrint), embeds.length > 0 ? '' : notices];
  const contents = split(text.filter(Boolean).join('\n'), MAX_CONTENT_CHARS);
  const groups = pack(embeds, (group) => group.length <= MAX_EMBEDS && countChars(group) <= MAX_EMBED_CHARS);
  const lead = groups.length > 0 ? contents.pop() : undefined;
  const posts = [
    ...contents.map((content) => post(content)),
    ...groups.map((group, i) => post(i === 0 ? (lead ?? '') : '', group)),
  ];
  const last = posts.pop() ?? post('…');
  const buttons = (reply.buttons ?? []).map(
    ({ label, action }) =>
      ({ type: ComponentType.Button, style: ButtonStyle.Secondary, label, custom_id: action }) as const,
  );
  return [
    ...posts,
    buttons.length > 0 ? { ...last, components: [{ type: ComponentType.ActionRow, components: buttons }] } : last,
  ];
}
