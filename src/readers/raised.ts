/** Ordinal endings and signs, which are raised for looks alone and cannot be taken for part of a figure. */
const HARMLESS = /^(st|nd|rd|th|er|re|ère|ème|TM|[®™©°ºª*†‡]*)$/;
const FOOTNOTE_MARK = /^(\[.*\]|§+|\d+\))$/;
/** What an exponent can follow: a number without thousands separators, a short symbol or unit, or a bracket. */
const BASE = /((?<![\d,.])\d+(\.\d+)?|(?<!\p{L})(\p{L}{1,2}|sin|cos|tan|log|mol)|[)\]])$/u;
const MAX_BASE_CHARS = 30;

/** Raised text, given the text before it: an exponent as "^6", and a footnote mark set apart as " [2]". */
export function markRaised(text: string, before: string, isFootnote = false): string {
  if (HARMLESS.test(text)) return text;
  if (isFootnote || FOOTNOTE_MARK.test(text) || !BASE.test(before.slice(-MAX_BASE_CHARS)))
    return ` [${text.replace(/^\[|\]$/g, '')}]`;
  return /^[-−+]?[\p{L}\d.]+$|^\d?[-−+]$|^\([^()]*\)$/u.test(text) ? `^${text}` : `^(${text})`;
}

/**
 * Call before adding lowered text to the pieces of a line. If they end in a raised number and a slash, that number is
 * rewritten as a numerator, so that 2¹/₂ reads "2 1/2" and not as a power.
 */
export function restoreNumerator(pieces: string[], lowered: string): void {
  const [before = '', raised = '', slash = ''] = [-3, -2, -1].map((at) => pieces.at(at));
  const numerator = /^(?:\^| \[)(\d+)\]?$/.exec(raised)?.[1];
  if (!numerator || !/^[/⁄∕]$/.test(slash) || !/^\d/.test(lowered)) return;
  pieces.splice(-2, 2, /[\p{L}\d]$/u.test(before) ? ` ${numerator}` : numerator, '/');
}
