import { once } from './memoize.ts';
import { maskPasswords } from './passwords.ts';

const KEYS = new RegExp(
  [
    /-----BEGIN [A-Z ]*PRIVATE KEY-----[\s\S]*?(?:-----END [A-Z ]*PRIVATE KEY-----|$)/,
    /\b(?:sk|rk)[-_](?=[\w-]{0,60}[\dA-Z])[\w-]{20,}/,
    /\b(?:xox[a-z]|xapp)-\d[\w-]{8,}/,
    /\b(?:gh[pousr]_|github_pat_|glpat-|npm_|hf_|tvly-|AIza)(?=[\w-]*\d)[\w-]{20,}/,
    /\b(?:AKIA|ASIA)[A-Z\d]{16}\b/,
    // JSON web tokens and Discord's bot tokens.
    /\b(?:eyJ[\w-]{10,}|[MNO][\w-]{22,27})\.[\w-]{6,}\.[\w-]{20,}/,
    /(?<=\bBearer )(?=[\w.~+/-]*\d)[\w.~+/-]{20,}=*/,
    /(?<=hooks\.slack\.com\/services\/)[\w/]+/,
  ]
    .map(({ source }) => source)
    .join('|'),
  'g',
);
const ASSIGNED_KEY =
  /((?:api[_ -]?key|secret|token)\w{0,20}["']?\s{0,3}[:=]\s{0,3}["']?)(?=[\w+/-]*\d)[\w+/-]{16,}=*/gi;
const CARD = /(?<![\w./-])[2-6]\d{3}(?:([ -]?)\d{4}\1\d{4}\1\d{1,4}|([ -]?)\d{6}\2\d{4,5})(?![\w/]|[.-]\d)/g;

const EMAIL =
  /(?<![\w.+/-]|\b(?:ssh|scp) )[\p{L}\d_.+-]{1,64}@(?:[\p{L}\d-]+\.)+(?!png|jpe?g|svg|gif|webp)\p{L}{2,}(?![\p{L}:]\S*\/|\p{L})/gu;
/** With a country code, an area code in brackets, a trunk zero, or in the North American form. */
const PHONE =
  /(?<![\w.,$€£/=-])(?:\+\d[\d ().-]{6,18}|\(\d{2,5}\) ?\d[\d -]{4,10}|0\d{1,4}[ /-]\d[\d -]{4,12}|(?:1-)?\d{3}([ .-])\d{3}\1\d{3})\d(?!\w|[.,:]\d)/g;
const DATE = /^\d\d[ /-]\d\d[ /-]\d{4}/;

function passesLuhn(digits: string): boolean {
  const doubled = [...digits].reverse().map((digit, i) => Number(digit) * (1 + (i % 2)));
  return doubled.reduce((sum, value) => sum + (value > 9 ? value - 9 : value), 0) % 10 === 0;
}

const digitsOf = (text: string) => text.replace(/\D/g, '');

/** Masks keys and card numbers. */
export function maskSecrets(text: string): string {
  return text
    .replace(KEYS, '(key hidden)')
    .replace(ASSIGNED_KEY, '$1(key hidden)')
    .replace(CARD, (number) =>
      digitsOf(number).length > 13 && passesLuhn(digitsOf(number)) ? '(card number hidden)' : number,
    );
}

/** Masks e-mail addresses and phone numbers, except those that `allowed` holds. Dates, prices and versions stay. */
export function maskContacts(text: string, allowed = ''): string {
  const phones = once(() => allowed.match(PHONE)?.map(digitsOf) ?? []);
  const isPhone = (match: string) => digitsOf(match).length >= 8 && !DATE.test(match);
  const addresses = once((): string[] => allowed.toLowerCase().match(EMAIL) ?? []);
  return text
    .replace(EMAIL, (address) => (addresses().includes(address.toLowerCase()) ? address : '(e-mail address hidden)'))
    .replace(PHONE, (match) =>
      isPhone(match) && !phones().includes(digitsOf(match)) ? '(phone number hidden)' : match,
    );
}

/** Masks a piece of a team's document for showing: its secrets always, and its contact details if the operator wants that. */
export const maskDocumentText = (text: string, masksAllContacts: boolean) =>
  masksAllContacts ? maskContacts(maskSecrets(text)) : maskSecrets(text);

/** Removes secrets and contact details from a query before it is sent to a search service. */
export const withoutPersonalData = (query: string) =>
  maskContacts(maskMessage(query))
    .replace(/\([\w -]+ hidden\)/g, ' ')
    // A phone number without separators. In an answer, such a run is as often an id, and stays.
    .replace(/(?<![\w.,$€£-])\d{10,12}(?!\w|[.,]\d)/g, ' ');

/**
 * Masks what people paste into chat: keys, card numbers and passwords. Documents get `maskSecrets` alone, since the
 * guest wifi's password is there to be asked for.
 */
export const maskMessage = (text: string) => maskPasswords(maskSecrets(text));
