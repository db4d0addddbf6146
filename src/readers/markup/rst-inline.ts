import { oneLine } from '../../text/text.ts';
import { linkSuffix } from '../links.ts';

/** What a document defines for its text to refer to, by lower-case name. */
export interface Definitions {
  substitutions: Map<string, string>;
  links: Map<string, string>;
}

const MAX_SUBSTITUTION_CHARS = 1000;
const DEFINITION = /^ *\.\. +(?:\|([^|\n]+)\| +([\w-]+)::|_`?([^:`\n]+)`?:)(.*(?:\n {2,}[^\s:.].*){0,20})/gm;

export function readDefinitions(text: string): Definitions {
  const definitions: Definitions = { substitutions: new Map(), links: new Map() };
  for (const [, name, directive, label = '', value = ''] of text.matchAll(DEFINITION)) {
    if (name) definitions.substitutions.set(toKey(name), substitutionText(directive, oneLine(value)));
    else definitions.links.set(toKey(label), value.replace(/\s/g, ''));
  }
  return definitions;
}

function substitutionText(directive: string | undefined, value: string): string {
  if (directive === 'replace') return value.slice(0, MAX_SUBSTITUTION_CHARS);
  if (directive !== 'unicode') return '';
  const codes = value.split(' ..')[0]?.matchAll(/(?:U\+|0x|\\[xu]|&#x)([\da-f]{1,5})/gi) ?? [];
  return Array.from(codes, ([, hex = '']) => String.fromCodePoint(Number.parseInt(hex, 16))).join('');
}

const toKey = (name: string) => oneLine(name).toLowerCase();

/** Markup starts and ends at the edge of a word, so `2*3*4` and `snake_case` are plain text. */
const INLINE = new RegExp(
  String.raw`\\(?<escaped>.)|(?<![\p{L}\p{N}*\x60|_])(?:${[
    /``(?<literal>\S.{0,1000}?)``/,
    /(?::(?<role>[\w:.+-]{1,40}):|_)?`(?<phrase>[^`\s][^`]{0,1000})`(?<suffix>__?|:[\w-]{1,40}:)?/,
    /(?<stars>\*\*?)(?<emphasis>[^\s*].{0,1000}?)(?<![\s\\])\k<stars>/,
    /\|(?<substitution>[^\s|][^|]{0,100})\|_{0,2}/,
    /\[(?<footnote>[\w#*.-]{1,40})\]_/,
    /(?<reference>[a-zA-Z\d][\w.-]{0,100}?)__?/,
  ]
    .map(({ source }) => source)
    .join('|')})(?![\p{L}\p{N}_])`,
  'gu',
);

/** A paragraph of reStructuredText as it is shown. */
export function inlineText(source: string, definitions: Definitions): string {
  const { substitutions, links } = definitions;
  const shown = oneLine(source).replace(INLINE, (match, ...rest) => {
    const { escaped, literal, role, phrase, suffix, emphasis, substitution, footnote, reference } = rest.at(-1);
    if (escaped) return escaped.trim();
    if (footnote) return `[${footnote}]`;
    if (reference)
      return links.has(toKey(reference)) ? reference + linkSuffix(reference, links.get(toKey(reference))) : match;
    if (substitution) {
      const value = substitutions.get(toKey(substitution));
      // One substitution inside another is not followed, since they may form a circle.
      return value === undefined ? match : inlineText(value, { links, substitutions: new Map() });
    }
    if (!phrase) return literal ?? emphasis;
    const [, words = phrase, target] = /^(.*?) ?<([^<>]+)>$/.exec(phrase) ?? [];
    if (!suffix?.startsWith('_')) return roleText(role ?? suffix?.slice(1, -1) ?? '', phrase, words);
    const address = target?.replaceAll(' ', '') ?? links.get(toKey(phrase));
    return words ? words + linkSuffix(words, address) : (target ?? '');
  });
  return oneLine(shown);
}

/** `words` is the phrase without the `<target>` that a cross-reference may end with. */
function roleText(role: string, phrase: string, words: string): string {
  if (/^sup(erscript)?$/.test(role)) return `^${phrase}`;
  if (/^(pep|rfc)$/i.test(role) && /^\d/.test(phrase)) return `${role.toUpperCase()} ${phrase}`;
  if (/^(del|strike)$/.test(role)) return '';
  if (/^(|code|math|samp|file|literal|command|kbd)$/.test(role) || !words) return phrase;
  // `~package.module.name` shows only its last part.
  return words.startsWith('~') ? (words.slice(1).split('.').at(-1) ?? '') : words.replace(/^!/, '');
}
