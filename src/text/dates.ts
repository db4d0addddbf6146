/** Zones that feeds name and `Date.parse` does not know. IST is left out, since three countries claim it. */
const ZONES: Record<string, string> = {
  BST: '+0100',
  CET: '+0100',
  CEST: '+0200',
  MEZ: '+0100',
  MESZ: '+0200',
  EET: '+0200',
  EEST: '+0300',
  MSK: '+0300',
  SGT: '+0800',
  HKT: '+0800',
  JST: '+0900',
  KST: '+0900',
  AEST: '+1000',
  AEDT: '+1100',
  NZST: '+1200',
  NZDT: '+1300',
};

/** German, French, Italian, Spanish and Portuguese months that do not begin like the English ones. */
const MONTHS: Record<string, string> = {
  Jan: 'gen|ene',
  Feb: 'f[eé]v',
  Mar: 'mär|mrz',
  Apr: 'avr|abr',
  May: 'mai|mag',
  Jun: 'juin|giu',
  Jul: 'juil|lug',
  Aug: 'ao[uû]|ago',
  Sep: 'set',
  Oct: 'okt|ott|out',
  Dec: 'dez|déc|dic',
};

/**
 * Reads a date as feeds and documents write it, as milliseconds since 1970. One with no zone is taken as UTC, and
 * one that could mean two days (01/02/2024) is not guessed at.
 */
export function parseDate(value: string | null | undefined): number | undefined {
  let text = value?.trim() ?? '';
  if (!/\d{4}|\d:\d\d/.test(text) || /^(0?\d|1[0-2])[/-](0?\d|1[0-2])[/-]\d{4}/.test(text)) return undefined;
  text = text
    .replace(/^\p{L}+\.?,\s*/u, '')
    .replace(/^(\d\d?)[./](0?\d|1[0-2])[./](\d{4})/, '$3/$2/$1')
    .replace(/(\d)(st|nd|rd|th)\b/, '$1')
    .replace(/\b[A-Z]{3,4}$/, (zone) => ZONES[zone] ?? zone);
  for (const [month, foreign] of Object.entries(MONTHS)) {
    text = text.replace(new RegExp(`(?<!\\p{L})(${foreign})\\p{L}*`, 'iu'), month);
  }
  const zoned = /(\dZ|:\d\d(\.\d+)?\s*[+-]\d\d(:?\d\d)?|\b(GMT|UTC?|Z|[ECMP][SD]T)([+-][\d:]+)?)$/i.test(text);
  const time = Date.parse(zoned ? text : /\dT\d/.test(text) ? `${text}Z` : `${text} UTC`);
  // Date.parse skips words it does not know, and then takes any number for a month.
  const hasMonth = /\d[-/]\d|jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec/i.test(text);
  return hasMonth && !Number.isNaN(time) ? time : undefined;
}
