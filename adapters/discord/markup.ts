import { type Dialect, fenced, render } from '../shared/markdown.ts';

const URL_OR_MARKUP = /(https?:\/\/[^\s<>`*[\]|“”"]*[^\s<>`*[\]|“”".,;:!?)])|[\\*_~`|[\]<>]|(?<=^ *)[#-]/gm;

const silence = (text: string) => text.replace(/@(?=everyone|here)|(?<=<)@/gi, '@\u200b');

// An address in angle brackets gets no preview.
const text = (raw: string) => silence(raw).replace(URL_OR_MARKUP, (match, url) => (url ? `<${url}>` : `\\${match}`));

/** Discord shows backslashes in a link's label, and drops the link if the label holds an address. */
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
  silence(raw)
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
