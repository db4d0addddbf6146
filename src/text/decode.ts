import { isUtf8 } from 'node:buffer';
import { createRequire } from 'node:module';

// Nearly all text is UTF-8, so these two are loaded only when some is not.
const load = createRequire(import.meta.url);
const chardet = (): typeof import('chardet') => load('chardet');
const iconv = (): typeof import('iconv-lite') => load('iconv-lite');

/**
 * Turns bytes from a file or the network into text with LF line ends and composed accents.
 * `declared` is the charset that a header or the content names. It is often wrong, so the bytes overrule it.
 */
export function decodeText(bytes: Uint8Array, declared?: string): string {
  const buffer = Buffer.from(bytes.buffer, bytes.byteOffset, bytes.byteLength);
  return decode(buffer, declared).replace(/\r\n?/g, '\n').normalize('NFC');
}

/** False for bytes whose encoding has to be declared or guessed. */
export const isUnicode = (bytes: Buffer) => isUtf8(bytes) || detectWideEncoding(bytes) !== undefined;

function decode(bytes: Buffer, declared?: string): string {
  const wide = detectWideEncoding(bytes);
  if (wide) return iconv().decode(bytes, wide);
  if (isUtf8(bytes)) return bytes.toString().replace(/^\ufeff/, '');
  const repaired = repairUtf8(bytes);
  if (repaired !== undefined) return repaired;
  const named =
    declared && !/^utf/i.test(declared) && iconv().encodingExists(declared) ? declared : guessEncoding(bytes);
  // Text labelled Latin-1 is Windows-1252 in practice: curly quotes and the euro sign live in the difference.
  return iconv().decode(bytes, /^(iso-?8859-1|latin-?1|(us-)?ascii)$/i.test(named) ? 'windows-1252' : named);
}

/** Reads UTF-8 into which a few Windows-1252 characters were pasted. Undefined for anything else. */
function repairUtf8(bytes: Buffer): string | undefined {
  const runs = { valid: 0, stray: 0 };
  const text = bytes.toString('latin1').replace(/[\x80-\xff]+/g, (characters) => {
    const run = Buffer.from(characters, 'latin1');
    runs[isUtf8(run) ? 'valid' : 'stray']++;
    return iconv().decode(run, isUtf8(run) ? 'utf-8' : 'windows-1252');
  });
  return runs.valid >= runs.stray ? text : undefined;
}

function detectWideEncoding(bytes: Buffer): string | undefined {
  const bom = bytes.toString('hex', 0, 4);
  if (bom === 'fffe0000' || bom === '0000feff') return 'utf-32';
  if (bom.startsWith('fffe') || bom.startsWith('feff')) return 'utf-16';
  // Without a byte order mark (BOM), UTF-16 shows as a zero in every other byte.
  const sample = bytes.subarray(0, 1000);
  if (!sample.includes(0)) return undefined;
  const zerosAt = (parity: number) => sample.filter((byte, i) => byte === 0 && i % 2 === parity).length;
  const [even, odd] = [zerosAt(0), zerosAt(1)];
  if (odd > sample.length / 10 && even <= odd / 10) return 'utf-16le';
  if (even > sample.length / 10 && odd <= even / 10) return 'utf-16be';
  return undefined;
}

/**
 * Whether a text, given as one character a byte, is Shift-JIS. A few words of it are too little for chardet. Kana and the
 * common kanji start with a byte below 0xA0, where other encodings have only punctuation, which seldom comes in runs.
 */
function isShiftJis(sample: string): boolean {
  const characters = sample.match(/[\x81-\x9f\xe0-\xfc][\x40-\xfc]|[\x80-\xff]/g) ?? [];
  const common = characters.filter((character) => character.length === 2 && character < '\xa0');
  // In Windows-1252, these pairs are a quote or a dash before a letter, as in "it’s".
  if (common.every((pair) => /^[\x91-\x97][a-z]$/i.test(pair))) return false;
  // The sample may end in the middle of a character.
  const text = iconv().decode(Buffer.from(sample, 'latin1'), 'shift_jis').slice(0, -1);
  const inWords = text.match(/[\u3000-\u9fff\uff01-\uff5e]{2,}/g)?.join('').length ?? 0;
  return !text.includes('\ufffd') && common.length >= characters.length * 0.7 && inWords > characters.length / 2;
}

function guessEncoding(bytes: Buffer): string {
  const sample = bytes.toString('latin1', 0, 65_536);
  if (isShiftJis(sample)) return 'shift_jis';
  const runs = sample.match(/[\x80-\xff]+/g) ?? [];
  // Latin accents are single high bytes, or stand next to ASCII letters. Long runs of high bytes mean another script, and
  // chardet then gets only those runs, because the markup and numbers around them would mislead it.
  const withinWords = sample.match(/(?<=[a-z])[\x80-\xff]{1,2}(?![\x80-\xff])/gi)?.length ?? 0;
  const isLatin = runs.join('').length < runs.length * 2 || withinWords > runs.length / 2;
  const evidence = isLatin ? sample : (sample.match(/(?:[\x80-\xff][\x40-\x7e]?)+/g) ?? []).join(' ');
  const match = chardet()
    .analyse(Buffer.from(evidence, 'latin1'))
    .find(({ name }) => iconv().encodingExists(name) && /^(ISO-8859-[129]|windows-125[0247])$/.test(name) === isLatin);
  if (!match || (isLatin && match.confidence < 20)) return 'windows-1252';
  // The two cannot always be told apart, and unlabelled files mostly come from Windows.
  return match.name === 'ISO-8859-2' ? 'windows-1250' : match.name;
}
