import type { types } from '@slack/bolt';
import type { Reply } from '../../src/chat/types.ts';
import { pack } from '../../src/infra/pack.ts';
import { noticeLine, referenceLines, sectionTexts } from '../shared/reply-text.ts';
import { split } from '../shared/split.ts';
import { escapeSlack, toMrkdwn } from './mrkdwn.ts';

/** One message. `text` is what notifications and screen readers get. */
export interface SlackPost {
  text: string;
  blocks: types.KnownBlock[];
}

const MAX_BLOCK_CHARS = 3000;
/** Slack may split a message whose text has more than 4,000 characters. */
const MAX_TEXT_CHARS = 3900;
/** chat.update refuses more than 4,000 bytes of text, counted after Slack has marked up the links in it. */
const MAX_UPDATE_BYTES = 3500;
/** Slack stores an emoji as its `:name:`, and the longest names have about this many bytes. */
const EMOJI_BYTES = 60;
/** Slack's limit is 50, and one is kept for the buttons. */
const MAX_BLOCKS = 49;

// Without `verbatim`, Slack turns a bare "@here" into a ping.
const mrkdwn = (text: string) => ({ type: 'mrkdwn', text, verbatim: true }) as const;

const sections = (markdown: string): SlackPost[] =>
  split(toMrkdwn(markdown), MAX_BLOCK_CHARS).map((text) => ({
    text,
    blocks: [{ type: 'section', text: mrkdwn(text), expand: true }],
  }));

const smallPrint = (lines: string[]): SlackPost[] =>
  split(lines.map(toMrkdwn).join('\n'), MAX_BLOCK_CHARS).map((text) => ({
    text,
    blocks: [{ type: 'context', elements: [mrkdwn(text)] }],
  }));

function header(title: string): SlackPost {
  const text = split(escapeSlack(title), 150)[0] ?? 'News';
  return { text, blocks: [{ type: 'header', text: { type: 'plain_text', text } }] };
}

const join = (pieces: SlackPost[]): SlackPost => ({
  text: pieces.map(({ text }) => text).join('\n'),
  blocks: pieces.flatMap(({ blocks }) => blocks),
});

const fits = (pieces: SlackPost[]) =>
  join(pieces).text.length <= MAX_TEXT_CHARS && join(pieces).blocks.length <= MAX_BLOCKS;

/** A reply as messages within Slack's limits. A story stays with its byline, and a heading with its first story. */
export function slackPosts(reply: Reply, now: number): SlackPost[] {
  const stories = sectionTexts(reply, now).flatMap(({ title, stories }) =>
    stories.flatMap(({ main, byline }, i) =>
      pack([...(i === 0 ? [header(title)] : []), ...sections(main), ...smallPrint([byline])], fits).map(join),
    ),
  );
  const pieces = [
    ...sections(reply.markdown),
    ...smallPrint(referenceLines(reply)),
    ...stories,
    ...smallPrint((reply.notices ?? []).map(noticeLine)),
  ];
  const posts = pack(pieces.length > 0 ? pieces : sections('…'), fits).map(join);
  const elements = (reply.buttons ?? []).map(
    ({ label, action }) =>
      ({ type: 'button', text: { type: 'plain_text', text: label }, action_id: action, value: action }) as const,
  );
  if (elements.length > 0) posts.at(-1)?.blocks.push({ type: 'actions', elements });
  return posts;
}

const storedBytes = (text: string) =>
  Buffer.byteLength(text) +
  (text.match(/\p{Extended_Pictographic}|\p{Emoji_Presentation}|\u20e3/gu)?.length ?? 0) * EMOJI_BYTES;

/** Shortens `text` to chat.update's limit. Nothing is lost: users see the blocks, and an edit notifies nobody. */
export function forUpdate(post: SlackPost): SlackPost {
  let { text } = post;
  while (storedBytes(text) > MAX_UPDATE_BYTES) text = split(text, Math.floor(text.length * 0.8))[0] ?? '';
  return { ...post, text };
}
