import { isUtf8 } from 'node:buffer';
import { unzipSync } from 'fflate';
import { IGNORED_NAME, isArchive, readerFor, unsupportedCause } from './formats.ts';
import { MAX_UNPACKED_BYTES } from './office/archive.ts';

const MAX_MEMBERS = 20_000;
/** Notion packs a large export as parts inside one archive. Together they are one tree. */
const PART_FOLDER = /[^/]*-Part-\d+\.zip\/$/i;
/** Notion's top folder has a new id at each export, which would make every page a new document. */
const EXPORT_FOLDER = /^(\.?\/)*(Export-[\da-f-]{36}\/)?/;

/** An archive's files by path: their bytes, or why they were not unpacked. */
export type Members = Map<string, Uint8Array | string>;

const CORRUPT = 'it is corrupt or encrypted, or not a ZIP file';
/** Stored and deflated, the only methods in common use. */
const METHODS = [0, 8];

/** Many programs write UTF-8 names without saying so, and those arrive as Latin-1. */
function repairName(name: string): string {
  const bytes = Buffer.from(name, 'latin1');
  return bytes.toString('latin1') === name && isUtf8(bytes) ? bytes.toString() : name;
}

/** Unpacks a ZIP file, and the ZIP files directly in it. */
export function unpackArchive(archive: Uint8Array): Members {
  const members: Members = new Map();
  let totalBytes = 0;

  function unpack(bytes: Uint8Array, prefix: string, isOuter: boolean): void {
    const toPath = (name: string) => prefix + repairName(name).replaceAll('\\', '/').replace(EXPORT_FOLDER, '');
    const files = unzipSync(bytes, {
      filter({ name, originalSize, compression }) {
        const path = toPath(name);
        if (/(^|\/)$/.test(path) || path.split('/').some((part) => IGNORED_NAME.test(part))) return false;
        const isReadable = isArchive(path) ? isOuter : Boolean(readerFor(path));
        if (!isReadable || !METHODS.includes(compression)) {
          members.set(path, isReadable ? 'it is packed in an unusual way; unpack it' : unsupportedCause(path));
          return false;
        }
        totalBytes += originalSize;
        return totalBytes <= MAX_UNPACKED_BYTES;
      },
    });
    if (totalBytes > MAX_UNPACKED_BYTES) return;
    for (const [name, content] of Object.entries(files)) {
      try {
        if (isArchive(name)) unpack(content, `${toPath(name)}/`.replace(PART_FOLDER, ''), false);
        else members.set(toPath(name), content);
      } catch {
        members.set(toPath(name), CORRUPT);
      }
    }
  }

  try {
    unpack(archive, '', true);
  } catch (cause) {
    throw new Error(CORRUPT, { cause });
  }
  if (totalBytes > MAX_UNPACKED_BYTES)
    throw new Error(`it unpacks to more than the limit of ${MAX_UNPACKED_BYTES / 1e6} MB; unpack it into the folder`);
  if (members.size > MAX_MEMBERS) throw new Error(`it holds more than ${MAX_MEMBERS} files; unpack it into the folder`);
  if (members.size === 0) throw new Error('it holds no files');
  return members;
}
