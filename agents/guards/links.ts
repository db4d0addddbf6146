import { decodeHTMLStrict } from 'entities';
import type { Tokens } from 'marked';
import { applyEdits, type Edit, locateTokens, overlaps, spanOf } from '../../src/text/markdown.ts';
import { findLinks, parseWebUrl } from '../../src/text/text.ts';
import type { EvidenceItem } from '../retrieval/evidence.ts';

const REMOVED = '(link removed)';
/** A bare URL, even one written with backslash escapes or HTML entities, which the renderer would decode. */
const BARE_URL = /(?:https?\\*:|\bwww\\*\.)(?:[^\s<>()[\]"“”`。、）]|\([^\s()]*\))*(?<![.,;:!?*_'\\])/gi;
const ENTITY = /&#?\w+;/g;
/** One edit can expose another link, as by ending a code span early. After this many passes, all URLs are removed. */
const MAX_PASSES = 8;

function linkEdits(text: string, isKnown: (address: string) => boolean): Edit[] {
  const tokens = locateTokens(text);
  const code = tokens.filter(({ token }) => token.type === 'code' || token.type === 'codespan');
  const inProse = (pattern: RegExp) =>
    [...text.matchAll(pattern)].filter((match) => !code.some((span) => overlaps(span, spanOf(match))));

  const entities = inProse(ENTITY).flatMap((match) => {
    const character = decodeHTMLStrict(match[0]);
    return /^[\w:/.]$/.test(character) ? { ...spanOf(match), text: character } : [];
  });
  if (entities.length > 0) return entities;

  const links = tokens.flatMap(({ token, start, end }): Edit[] => {
    if ((token.type !== 'link' && token.type !== 'image') || !parseWebUrl(token.href)) return [];
    if (/^!?\[/.test(token.raw)) return [{ start, end, text: rewriteLink(token, isKnown(token.href)) }];
    if (isKnown(token.href)) return [];
    // The renderer extends a URL to the next space, so a space is inserted between a known URL and trailing text.
    const [address = ''] = token.raw.match(BARE_URL) ?? [];
    const at = start + address.length;
    return token.raw.startsWith(address) && isKnown(address) ? [{ start: at, end: at, text: ' ' }] : [];
  });
  const bare = inProse(BARE_URL)
    .filter(([address]) => !isKnown(address) && !/^https?\\*:$/i.test(address))
    .map((match) => ({ ...spanOf(match), text: REMOVED }));
  return [...links, ...bare];
}

/** Rewrites `[label](url)`. A known URL is shown, as a label could disguise it. A numeric label becomes a citation. */
function rewriteLink({ text: label, href }: Tokens.Link | Tokens.Image, isKnown: boolean): string {
  if (/^\d+$/.test(label)) return `[${label}]`;
  if (!isKnown) return label;
  return parseWebUrl(label) === parseWebUrl(href) ? label : `${label} (${href})`;
}

/** Removes every link that the evidence does not hold. Code is left alone, as no platform makes a link of it. */
export function onlyKnownLinks(written: string, evidence: readonly EvidenceItem[]): string {
  if (!/http|www|&#?\w+;/i.test(written)) return written;
  const known = new Set(evidence.flatMap(({ url = '', text }) => [parseWebUrl(url), ...findLinks(text)]));
  const isKnown = (address: string) =>
    [address, address.replace(/^(http:\/\/)?www\./i, 'https://www.')].some((form) =>
      known.has(parseWebUrl(form) ?? ''),
    );

  let text = written;
  for (let pass = 0; pass < MAX_PASSES; pass++) {
    const edits = linkEdits(text, isKnown);
    if (edits.length === 0) return text;
    text = applyEdits(text, edits);
  }
  return text.replace(BARE_URL, REMOVED);
}
