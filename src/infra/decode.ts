import { isUtf8 } from 'node:buffer';
import chardet from 'chardet';
import iconv from 'iconv-lite';

/**
 * Turns bytes from a file or the network into text with LF line ends and composed accents.
 * `declared` is the charset that a header or the content names. It is often wrong, so the bytes overrule it.
 */
export function decodeText(bytes: Uint8Array, declared?: string): string {
  const buffer = Buffer.from(bytes.buffer, bytes.byteOffset, bytes.byteLength);
  return iconv.decode(buffer, encodingOf(buffer, declared)).replace(/\r\n?/g, '\n').normalize('NFC');
}

function encodingOf(bytes: Buffer, declared?: string): string {
  const wide = wideEncodingOf(bytes);
  if (wide) return wide;
  if (isUtf8(bytes)) return 'utf-8';
  const named = declared && !/^utf/i.test(declared) && iconv.encodingExists(declared) ? declared : guess(bytes);
  // Text labelled Latin-1 is Windows-1252 in practice: curly quotes and the euro sign live in the difference.
  return /^(iso-?8859-1|latin-?1|(us-)?ascii)$/i.test(named) ? 'windows-1252' : named;
}

function wideEncodingOf(bytes: Buffer): string | undefined {
  const mark = bytes.toString('hex', 0, 4);
  if (mark === 'fffe0000' || mark === '0000feff') return 'utf-32';
  if (mark.startsWith('fffe') || mark.startsWith('feff')) return 'utf-16';
  // Without a mark, UTF-16 shows as a zero in every other byte.
  const sample = bytes.subarray(0, 1000);
  const zerosAt = (parity: number) => sample.filter((byte, i) => byte === 0 && i % 2 === parity).length;
  const [even, odd] = [zerosAt(0), zerosAt(1)];
  if (odd > sample.length / 10 && even <= odd / 10) return 'utf-16le';
  if (even > sample.length / 10 && odd <= even / 10) return 'utf-16be';
  return undefined;
}

function guess(bytes: Buffer): string {
  const match = chardet.analyse(bytes.subarray(0, 65_536)).find(({ name }) => iconv.encodingExists(name));
  return match && match.confidence >= 20 ? match.name : 'windows-1252';
}
