import { decodeHTMLStrict } from 'entities';
import type { Tokens } from 'marked';
import { applyEdits, type Edit, locateTokens, overlaps, spanOf } from '../../src/text/markdown.ts';
import { addressesIn, webAddress } from '../../src/text/text.ts';
import type { EvidenceItem } from '../retrieval/evidence.ts';

const REMOVED = '(link removed)';
/** An address that stands in the text, also when it is spelt with escapes and entities, which the renderer would undo. */
const BARE = /(?:https?\\*:|\bwww\\*\.)(?:[^\s<>()[\]"“”`。、）]|\([^\s()]*\))*(?<![.,;:!?*_'\\])/gi;
const ENTITY = /&#?\w+;/g;
/** One edit can uncover another link, as when it ends a code span early. Text that needs more than this is contrived. */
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
    if ((token.type !== 'link' && token.type !== 'image') || !webAddress(token.href)) return [];
    if (/^!?\[/.test(token.raw)) return [{ start, end, text: unmasked(token, isKnown(token.href)) }];
    if (isKnown(token.href)) return [];
    // The renderer runs an address on to the next space, so a known one is set apart from what sticks to it.
    const [address = ''] = token.raw.match(BARE) ?? [];
    const at = start + address.length;
    return token.raw.startsWith(address) && isKnown(address) ? [{ start: at, end: at, text: ' ' }] : [];
  });
  const bare = inProse(BARE)
    .filter(([address]) => !isKnown(address) && !/^https?\\*:$/i.test(address))
    .map((match) => ({ ...spanOf(match), text: REMOVED }));
  return [...links, ...bare];
}

/** A known link is written out, since words over a link could disguise it. A number over one is a citation. */
function unmasked({ text: label, href }: Tokens.Link | Tokens.Image, isKnown: boolean): string {
  if (/^\d+$/.test(label)) return `[${label}]`;
  if (!isKnown) return label;
  return webAddress(label) === webAddress(href) ? label : `${label} (${href})`;
}

/** Removes every link that the evidence does not hold. Code is left alone, as no platform makes a link of it. */
export function onlyKnownLinks(written: string, evidence: readonly EvidenceItem[]): string {
  if (!/http|www|&#?\w+;/i.test(written)) return written;
  const known = new Set(
    evidence.flatMap(({ url = '', text }) => [
      webAddress(url),
      ...addressesIn(text.replace(/(?<![/\w.])www\./gi, 'https://www.')),
    ]),
  );
  const isKnown = (address: string) =>
    [address, address.replace(/^(http:\/\/)?www\./i, 'https://www.')].some((form) => known.has(webAddress(form) ?? ''));

  let text = written;
  for (let pass = 0; pass < MAX_PASSES; pass++) {
    const edits = linkEdits(text, isKnown);
    if (edits.length === 0) return text;
    text = applyEdits(text, edits);
  }
  return text.replace(BARE, REMOVED);
}
