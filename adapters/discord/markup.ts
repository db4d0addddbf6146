import { type Dialect, fenced, render } from '../shared/markdown.ts';

const URL_OR_MARKUP = /(https?:\/\/[^\s<>`*[\]|“”"]*[^\s<>`*[\]|“”".,;:!?)])|[\\*_~`|[\]<>]|(?<=^ *)[#-]/gm;

const disablePings = (text: string) => text.replace(/@(?=everyone|here)|(?<=<)@/gi, '@\u200b');

// A URL in angle brackets gets no preview.
const text = (raw: string) =>
  disablePings(raw).replace(URL_OR_MARKUP, (match, url) => (url ? `<${url}>` : `\\${match}`));

/** Replacements for markup in a link's label. Discord shows backslashes there, and drops a link labelled with a URL. */
const LOOK_ALIKES: Record<string, string> = {
  '[': '(',
  ']': ')',
  '*': '∗',
  '`': 'ˋ',
  '~': '∼',
  '|': '∣',
  '<': '‹',
  '>': '›',
  '\\': '∖',
};
const label = (raw: string) =>
  disablePings(raw)
    .replace(/https?:\/\//gi, '')
    .replace(/[[\]*`~|<>\\]/g, (mark) => LOOK_ALIKES[mark] ?? mark)
    .replace(/(?<![\p{L}\p{N}])_|_(?![\p{L}\p{N}])/gu, '＿');

const DISCORD: Dialect = {
  text,
  code: (code) => `\`${code.replaceAll('`', 'ˋ')}\``,
  codeBlock: fenced,
  bold: (inner) => `**${inner}**`,
  italic: (inner) => `*${inner}*`,
  strike: (inner) => `~~${inner}~~`,
  heading: (inner) => `### ${inner}`,
  link: (url, words) => (words ? `[${label(words)}](<${url.replaceAll(')', '%29')}>)` : `<${url}>`),
};

export const toDiscord = (markdown: string) => render(markdown, DISCORD);
