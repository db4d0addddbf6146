import { parseWebUrl } from '../text/text.ts';

/** What follows a link's words so that its address is kept: " (https://…)". Empty unless that is a web address that they lack. */
export function linkSuffix(words: string, address: string | undefined): string {
  const url = parseWebUrl(address);
  return url && !words.includes(url.replace(/^https?:\/\/|\/$/g, '')) ? ` (${url})` : '';
}
