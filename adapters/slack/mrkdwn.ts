import { type Dialect, fenced, render } from '../shared/markdown.ts';

export const escapeSlack = (text: string) =>
  text
    .replaceAll('&', '&amp;')
    .replaceAll('<', '&lt;')
    .replaceAll('>', '&gt;')
    .replace(/@(?=here|channel|everyone)/gi, '@\u200b');

/** mrkdwn has no escape character, so a marker that would format the text is replaced by a look-alike. */
const LOOK_ALIKES: Record<string, string> = { '*': '∗', _: '＿', '~': '∼', '`': 'ˋ' };
/** A marker inside a word, or with a space on both sides, has no effect. */
const URL_OR_LIVE_MARKER = /https?:\/\/[^\s`*]+|`|(?!(?<=[\p{L}\p{N}]).[\p{L}\p{N}]|(?<= ). )[*_~]/gu;

const text = (raw: string) => escapeSlack(raw).replace(URL_OR_LIVE_MARKER, (match) => LOOK_ALIKES[match] ?? match);

const MRKDWN: Dialect = {
  text,
  code: (code) => `\`${escapeSlack(code).replaceAll('`', 'ˋ')}\``,
  codeBlock: (code) => fenced(escapeSlack(code)),
  bold: (inner) => `*${inner}*`,
  italic: (inner) => `_${inner}_`,
  strike: (inner) => `~${inner}~`,
  heading: (inner) => `*${inner}*`,
  link: (url, label) => `<${url.replaceAll('&', '&amp;').replaceAll('|', '%7C')}${label ? `|${text(label)}` : ''}>`,
};

export const toMrkdwn = (markdown: string) => render(markdown, MRKDWN);

/** Streams take standard Markdown and cannot turn off link previews, so URLs stay unlinked until the final reply. */
const STREAM: Dialect = {
  text: (raw) =>
    escapeSlack(raw)
      .replace(/[\\`*_~[\]]/g, '\\$&')
      .replace(/(?<=https?:|www)(?=\/\/|\.)/gi, '\u200b'),
  code: MRKDWN.code,
  codeBlock: MRKDWN.codeBlock,
  bold: (inner) => `**${inner}**`,
  italic: (inner) => `_${inner}_`,
  strike: (inner) => `~~${inner}~~`,
  heading: (inner) => `**${inner}**`,
  link: (url, label) => STREAM.text(label ?? url),
};

export const toStreamMarkdown = (markdown: string) => render(markdown, STREAM);

/** Decodes a message to the text that the user typed, without mentions of the bot. */
export function fromMrkdwn(encoded: string, botUserId: string, names: Record<string, string | undefined> = {}): string {
  const decoded = encoded.replace(/<([^<>|]*)(?:\|([^<>]*))?>/g, (_, target: string, label?: string) => {
    if (target === `@${botUserId}`) return '';
    if (target.startsWith('#')) return `#${label || names[target] || 'channel'}`;
    if (target.startsWith('@')) return `@${label || names[target] || target.slice(1)}`;
    if (target.startsWith('!')) return label ?? `@${target.slice(1)}`;
    // Slack auto-links anything like a domain, with the typed text as the label. With a path, it was meant as a URL.
    if (!label || (target.endsWith(label) && label.includes('/'))) return target;
    return target.endsWith(label) ? label : `${label} (${target})`;
  });
  return decoded
    .replaceAll('&lt;', '<')
    .replaceAll('&gt;', '>')
    .replaceAll('&amp;', '&')
    .replace(/^(?:[\s,]|:(?![\w+-]+:))+/, '')
    .trim();
}
