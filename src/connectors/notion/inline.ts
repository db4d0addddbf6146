/** A URL ends at a space, a quote or a bracket. An escaped character is part of it. */
const ANY_URL = /\b(?:https?:\/\/|file:\/\/%7B|attachment:(?=[\da-f]{8}))(?:\\\S|[^\s"<>()[\]`]|\([^\s()]{0,100}\))+/gi;
const FILE_URL =
  /^(?:file|attachment):|[?&;](?:X-Amz-\w+|expirationTimestamp)=|prod-files-secure|notion-static\.com|\/\/(?:file\.notion\.(?:so|com)|[\w.]*notionusercontent\.com)\//i;

/** Removes the URLs of uploaded files. They open the file for anybody, and change with every request. */
export const withoutFileUrls = (text: string) => text.replace(ANY_URL, (url) => (FILE_URL.test(url) ? '' : url));

/** What stands between a tag's name and its `>`. */
export const ATTRIBUTES = String.raw`(?:\s+[\w-]+(?:="[^"]*")?)*\s*/?`;

const BLOCK_TAG =
  /^(callout|details|summary|columns?|tabs?|synced[_-]block(_reference)?|meeting-notes|notes|transcript|page|database|file|pdf|video|audio|image|embed|bookmark|caption|unknown|empty-block|table_of_contents)$/;
/** Escapes and code come first, so that nothing in them is taken for a tag. */
const TOKEN = new RegExp(
  [
    String.raw`\\.|\$\x60(?<math>[^\x60]+)\x60\$|(?<ticks>\x60{1,4}).+?\k<ticks>`,
    String.raw`(?<image>!?)\[(?<label>(?:\\.|[^\\[\]])*)\]\((?<target>(?:[^()]|\([^()]*\))*)\)`,
    String.raw`</?(?<tag>[a-z][\w-]*)(?<attributes>${ATTRIBUTES})>`,
  ].join('|'),
  'g',
);
const BLOCK_SUFFIX = /(?<!\\)\{(?:[\w-]+="[^"]*" ?)+\}$/;

export const attribute = (attributes: string, name: string) => new RegExp(`\\s${name}="([^"]*)"`).exec(attributes)?.[1];

/** What a tag leaves in the text, or undefined if it is not one of Notion's. */
function replaceTag(tag: string, attributes: string): string | undefined {
  const values = (...names: string[]) => names.flatMap((name) => attribute(attributes, name) || []).join(' ');
  if (tag === 'mention-date') {
    const range = [values('start', 'startTime'), values('end', 'endTime')].filter(Boolean).join(' to ');
    return `${range} ${values('timeZone')}`.trim();
  }
  if (BLOCK_TAG.test(tag)) return `\n${tag === 'tab' ? values('title') : ''}\n`;
  return tag === 'span' || tag.startsWith('mention-') || attributes.includes('=') ? '' : undefined;
}

function replaceTokens(text: string): string {
  return text.replace(TOKEN, (token, ...rest) => {
    const { math, image, label, target, tag, attributes } = rest.at(-1) as Record<string, string | undefined>;
    if (math) return `\`${math}\``;
    if (tag) return replaceTag(tag, attributes ?? '') ?? token;
    if (label === undefined) return token;
    return image || !target ? replaceTokens(label) : `[${replaceTokens(label)}](${target})`;
  });
}

/** The blocks of ordinary Markdown in one of Notion's lines: none for a line that is only a tag, and mostly one. */
export const convertLine = (line: string): string[] =>
  replaceTokens(line.trim().replace(BLOCK_SUFFIX, ''))
    .split('\n')
    .map((part) => part.trim())
    .filter(Boolean);
