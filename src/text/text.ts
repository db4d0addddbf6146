/** Shortens text to at most `max` UTF-16 units, at a word boundary where there is one, and marks the cut. */
export function clip(text: string, max: number): string {
  if (text.length <= max) return text;
  const head = text.slice(0, Math.max(0, max - 1)).replace(/[\ud800-\udbff]$/, '');
  const space = head.lastIndexOf(' ');
  return `${(space > max * 0.6 ? head.slice(0, space) : head).trimEnd()}…`;
}

export function oneLine(text: string): string {
  // A single space is not matched, so most text is not copied.
  return text.replace(/\s{2,}|[^\S ]/g, ' ').trim();
}

/** `count(1, 'story', 'stories')` is "1 story". */
export function count(n: number, singular: string, plural = `${singular}s`): string {
  return `${n.toLocaleString('en')} ${n === 1 ? singular : plural}`;
}

/** Makes text from outside safe to place in a reply's Markdown, where it then reads exactly as it was written. */
export function escapeMarkdown(text: string): string {
  return text
    .replace(/[\\`*_~[\]<>|&@]|:(?=\/\/)|(?<=www)\./gi, '\\$&')
    .replace(/^[ \t]+/gm, '')
    .replace(/^[#+=:-]/gm, '\\$&')
    .replace(/^(\d+)([.)])/gm, '$1\\$2');
}

/** Text from outside as one line of Markdown, shortened to `max` characters before it is escaped. */
export const markdownLine = (text: string, max: number) => escapeMarkdown(clip(oneLine(text), max));

/** A Markdown link, or the label alone if there is no URL. The label must be escaped already. */
export const markdownLink = (label: string, url?: string) =>
  url ? `[${label}](<${url.replace(/[<>\\\s]/g, encodeURIComponent)}>)` : label;

/** The absolute form of an http or https URL. Anything else, such as `javascript:`, gives undefined. */
export function parseWebUrl(address: string | null | undefined, base?: string): string | undefined {
  if (!address?.trim() || !URL.canParse(address, base)) return undefined;
  const url = new URL(address, base);
  return /^https?:$/.test(url.protocol) ? url.href : undefined;
}

/** The http and https URLs in a text, without the punctuation that follows them. */
export function findUrls(text: string): string[] {
  const found = text.match(/https?:\/\/(?:[^\s<>()[\]"“”`]|\([^\s()]*\))+/gi) ?? [];
  return [...new Set(found.flatMap((address) => parseWebUrl(address.replace(/[.,;:!?'*]+$/, '')) ?? []))];
}

/** Like `findUrls`, but an address that starts with "www." counts too, since platforms make a link of it. */
export const findLinks = (text: string) => findUrls(text.replace(/(?<![/\w.])www\./gi, 'https://www.'));

export const withoutUrls = (text: string) => text.replace(/https?:\S+/g, ' ');
