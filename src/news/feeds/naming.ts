import { clip } from '../../text/text.ts';
import { words } from '../../text/words.ts';
import { hostOf } from '../credibility/domains.ts';
import { OUTLETS } from '../credibility/known-outlets.ts';
import { knownOutlet } from '../credibility/outlet.ts';
import { squash } from './platforms.ts';

const MAX_NAME_CHARS = 50;
/** A title made of these alone names a section or a format, not a publisher. */
const GENERIC_WORDS = new Set(
  `all and articles atom blog business entries feed finance front headlines health history home incident latest main
  news page politics posts recent releases rss science security sport sports status stories tech technology the top
  untitled updates world`.split(/\s+/),
);

const bareName = (name: string) => squash(name.replace(/^The /i, ''));
const KNOWN_NAMES = new Set([...OUTLETS.values()].map(({ name }) => bareName(name)));

/** Whether anyone can publish at this address, as on YouTube. */
export const isPlatform = (url: string) => knownOutlet(url)?.kind === 'user-generated';

/** The publisher's name within a feed's title, such as "Mailhop Status" in "Mailhop Status - Incident History". */
export function nameFromTitle(title: string, url: string): string | undefined {
  const parts = title.split(/ [-–—|»·] |: /).filter((part) => words(part).some((word) => !GENERIC_WORDS.has(word)));
  const name = parts.find((part) => squash(hostOf(url)).includes(bareName(part))) ?? parts[0];
  return name && clip(name, MAX_NAME_CHARS);
}

/**
 * The name that a feed gives the source of `url`, if it should be shown in place of the host's. A known newsroom
 * keeps its name, and no feed may take that name.
 */
export function ownSourceName(url: string, sourceName?: string): string | undefined {
  if (!sourceName || KNOWN_NAMES.has(bareName(sourceName))) return undefined;
  return !knownOutlet(url) || isPlatform(url) ? sourceName : undefined;
}
