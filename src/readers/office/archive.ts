import { inflateRawSync } from 'node:zlib';
import { errorCode } from '../../errors.ts';

export const MAX_UNPACKED_BYTES = 100e6;
/** Encrypted Office files and the formats from before 2007 are OLE compound files, not ZIP archives. */
const COMPOUND_FILE_MAGIC = 'd0cf11e0';
const DIRECTORY_ENTRY_MAGIC = 0x02014b50;
/** Stands in for a size or an offset whose real value is in a ZIP64 field. */
const SEE_ZIP64 = 0xffffffff;

interface Entry {
  isEncrypted: boolean;
  isCompressed: boolean;
  declaredBytes: number;
  packedBytes: number;
  offset: number;
}

export const tooLargeError = () => new Error(`it unpacks to more than the limit of ${MAX_UNPACKED_BYTES / 1e6} MB`);
export const corruptError = (kind: string, cause?: unknown) => new Error(`it is corrupt, or not ${kind}`, { cause });

/**
 * Opens a ZIP archive, and gives a function that unpacks one part by name. Pictures are thus never unpacked.
 * zlib does the work because it stops at the limit, while fflate runs to the end of a part that lies about its size.
 */
export function openArchive(bytes: Buffer, kind: string): (name: string) => Buffer | undefined {
  if (bytes.toString('hex', 0, 4) === COMPOUND_FILE_MAGIC)
    throw new Error('it is encrypted, or in an old binary format under a new name');
  const orRefuse = <T>(read: () => T): T => {
    try {
      return read();
    } catch (cause) {
      throw errorCode(cause) === 'ERR_BUFFER_TOO_LARGE' ? tooLargeError() : corruptError(kind, cause);
    }
  };
  const entries = orRefuse(() => readDirectory(bytes));
  const xmlBytes = [...entries].reduce(
    (sum, [name, entry]) => sum + (/\.(xml|rels)$/.test(name) ? entry.declaredBytes : 0),
    0,
  );
  if (xmlBytes > MAX_UNPACKED_BYTES) throw tooLargeError();

  let remainingBytes = MAX_UNPACKED_BYTES;
  return (name) => {
    const entry = entries.get(normalizeName(name));
    if (!entry) return undefined;
    if (entry.isEncrypted) throw new Error('it is encrypted');
    const part = orRefuse(() => {
      const start = entry.offset + 30 + bytes.readUInt16LE(entry.offset + 26) + bytes.readUInt16LE(entry.offset + 28);
      const packed = bytes.subarray(start, start + entry.packedBytes);
      return entry.isCompressed ? inflateRawSync(packed, { maxOutputLength: remainingBytes + 1 }) : packed;
    });
    remainingBytes -= Math.max(part.length, entry.packedBytes);
    if (remainingBytes < 0) throw tooLargeError();
    return part;
  };
}

const normalizeName = (name: string) => name.replaceAll('\\', '/').replace(/^\//, '').toLowerCase();

/** The archive's central directory. The field offsets are those of the ZIP specification (APPNOTE.TXT, section 4.3). */
function readDirectory(bytes: Buffer): Map<string, Entry> {
  const readLong = (at: number) => Number(bytes.readBigUInt64LE(at));
  const end = bytes.lastIndexOf('PK\x05\x06');
  if (end < 0) throw new Error('No ZIP directory');
  let at = bytes.readUInt32LE(end + 16);
  if (at === SEE_ZIP64) at = readLong(readLong(end - 12) + 48);

  const entries = new Map<string, Entry>();
  while (bytes.readUInt32LE(at) === DIRECTORY_ENTRY_MAGIC) {
    const nameEnd = at + 46 + bytes.readUInt16LE(at + 28);
    const extraEnd = nameEnd + bytes.readUInt16LE(at + 30);
    let zip64 = nameEnd;
    while (zip64 < extraEnd && bytes.readUInt16LE(zip64) !== 1) zip64 += 4 + bytes.readUInt16LE(zip64 + 2);
    let longFields = 0;
    const readField = (offset: number) => {
      const value = bytes.readUInt32LE(at + offset);
      return value === SEE_ZIP64 ? readLong(zip64 + 4 + 8 * longFields++) : value;
    };
    entries.set(normalizeName(bytes.toString('utf8', at + 46, nameEnd)), {
      isEncrypted: (bytes.readUInt16LE(at + 8) & 1) === 1,
      isCompressed: bytes.readUInt16LE(at + 10) !== 0,
      declaredBytes: readField(24),
      packedBytes: readField(20),
      offset: readField(42),
    });
    at = extraEnd + bytes.readUInt16LE(at + 32);
  }
  return entries;
}
