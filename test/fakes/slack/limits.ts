import { readFileSync } from 'node:fs';

const methods = process.env.EVAL_DATA
  ? JSON.parse(readFileSync(`${process.env.EVAL_DATA}/services/schemas/slack-methods.json`, 'utf8'))
  : {};

const within = (text, max) => typeof text === 'string' && text.length >= 1 && [...text].length <= max;

const VALID_BLOCK = {
  section: ({ text }) => within(text?.text, 3000),
  header: ({ text }) => text.type === 'plain_text' && within(text.text, 150),
  context: ({ elements }) =>
    elements.length >= 1 && elements.length <= 10 && elements.every(({ text }) => within(text, 3000)),
  actions: ({ elements }) =>
    elements.length <= 25 &&
    new Set(elements.map(({ action_id }) => action_id)).size === elements.length &&
    elements.every(({ text, value }) => within(text.text, 75) && within(value, 2000)),
  divider: () => true,
  markdown: ({ text }) => within(text, 12_000),
};

/** The size of a text as Slack stores it: in UTF-8, with each emoji as its name, here one of middling length. */
const storedBytes = (text = '') =>
  Buffer.byteLength(
    text.replace(/\p{Emoji_Presentation}/gu, ':large_green_circle:').replace(/&(?!amp;|lt;|gt;)/g, '&amp;'),
  );

/** The error that Slack would answer a call with, judging by its arguments alone. */
export function objection(method, args) {
  const declared = Object.entries(methods[method]?.args ?? {});
  if (declared.some(([name, { required }]) => required && !(name in args))) return 'invalid_arguments';
  if (!method.startsWith('chat.')) return undefined;
  const { text, blocks, markdown_text } = args;
  if (!/Stream|delete|Permalink/.test(method) && !text && !blocks && !markdown_text) return 'no_text';
  if (markdown_text && (text || (blocks && method !== 'chat.stopStream'))) return 'markdown_text_conflict';
  if (markdown_text?.length > 12_000 || (method === 'chat.update' && storedBytes(text) > 4000)) return 'msg_too_long';
  if (blocks && (blocks.length > 50 || !blocks.every((block) => VALID_BLOCK[block.type]?.(block))))
    return 'invalid_blocks';
  return undefined;
}

const textObjects = ({ blocks = [] }) =>
  blocks.flatMap((block) => {
    if (block.type === 'markdown') return block;
    return block.type === 'actions' ? [] : (block.elements ?? block.text ?? []);
  });

/** What a person sees of a message. */
export const visibleText = (post) =>
  post.blocks?.length
    ? textObjects(post)
        .map(({ text }) => text)
        .join('\n')
    : (post.text ?? '');

export function pings(post) {
  const marked = textObjects(post).filter(({ type }) => type === 'mrkdwn');
  const explicit = [post.text ?? '', ...marked.map(({ text }) => text)].some((text) => /<[!@]/.test(text));
  return explicit || marked.some(({ text, verbatim }) => !verbatim && /@(here|channel|everyone)/.test(text));
}

export const unfurls = (post) =>
  /https?:/.test(visibleText(post)) &&
  [post.unfurl_links, post.unfurl_media].some((value) => String(value) !== 'false');
