import { decodeHTMLStrict } from 'entities';
import { addressesIn, webAddress } from '../../src/infra/text.ts';
import type { Exhibit } from '../evidence.ts';

const MASKED = /!?\[([^[\]]*)\]\(\s*<?((?:[^()\s<>]|\([^()\s]*\))*)>?(?:\s+"[^"]*")?\s*\)/g;
const BARE = /(?:https?:|\bwww\.)(?:[^\s<>()[\]"“”]|\([^\s()]*\))*(?<![.,;:!?*_'])/gi;

/**
 * Removes every link that the evidence does not hold. One that it holds is written out, since words over a link could
 * disguise it.
 */
export function onlyKnownLinks(prose: string, evidence: readonly Exhibit[]): string {
  const known = new Set(
    evidence.flatMap(({ url = '', text }) => [
      webAddress(url),
      ...addressesIn(text.replace(/(?<![/\w.])www\./gi, 'https://www.')),
    ]),
  );
  const isKnown = (address: string) => known.has(webAddress(address.replace(/^www\./i, 'https://www.')) ?? '');
  return (
    prose
      // An address can be spelt with entities and escapes, which the renderer would undo.
      .replace(/&#?\w+;/g, (entity) => (/^[\w:/.]$/.test(decodeHTMLStrict(entity)) ? decodeHTMLStrict(entity) : entity))
      .replace(/(?<=https?|www|[:/])\\+(?=[:/.])/gi, '')
      .replace(MASKED, (_, label: string, url: string) =>
        /^\d+$/.test(label) ? `[${label}]` : isKnown(url) ? `${label} (${url})` : label,
      )
      .replace(BARE, (address) => (isKnown(address) || /^https?:$/i.test(address) ? address : '(link removed)'))
  );
}
