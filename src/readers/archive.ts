import { unzipSync } from 'fflate';
import { IGNORED_NAME, isArchive, readerFor } from './formats.ts';

const MAX_UNPACKED_BYTES = 100e6;
const MAX_MEMBERS = 20_000;
/** Notion packs a large export as parts inside one archive. Together they are one tree. */
const PART_FOLDER = /[^/]*-Part-\d+\.zip\/$/i;
/** Notion's top folder has a new id at each export, which would make every page a new document. */
const EXPORT_FOLDER = /^\/*(Export-[\da-f-]{36}\/)?/;

/** An archive's files by path. A file that has no reader is listed without its bytes, which are never unpacked. */
export type Members = Map<string, Uint8Array | undefined>;

/** Unpacks a ZIP file, and the ZIP files directly in it. */
export function unpackArchive(archive: Uint8Array): Members {
  const members: Members = new Map();
  let totalBytes = 0;

  function unpack(bytes: Uint8Array, prefix: string, isOuter: boolean): void {
    const toPath = (name: string) => prefix + name.replaceAll('\\', '/').replace(EXPORT_FOLDER, '');
    const files = unzipSync(bytes, {
      filter({ name, originalSize }) {
        const path = toPath(name);
        if (path.endsWith('/') || path.split('/').some((part) => IGNORED_NAME.test(part))) return false;
        const isWanted = isArchive(path) ? isOuter : Boolean(readerFor(path));
        if (isWanted) totalBytes += originalSize;
        else members.set(path, undefined);
        return isWanted && totalBytes <= MAX_UNPACKED_BYTES;
      },
    });
    if (totalBytes > MAX_UNPACKED_BYTES) return;
    for (const [name, content] of Object.entries(files)) {
      if (isArchive(name)) unpack(content, `${toPath(name)}/`.replace(PART_FOLDER, ''), false);
      else members.set(toPath(name), content);
    }
  }

  try {
    unpack(archive, '', true);
  } catch (cause) {
    throw new Error('it is corrupt or encrypted, or not a ZIP file', { cause });
  }
  if (totalBytes > MAX_UNPACKED_BYTES)
    throw new Error(`it unpacks to more than the limit of ${MAX_UNPACKED_BYTES / 1e6} MB; unpack it into the folder`);
  if (members.size > MAX_MEMBERS) throw new Error(`it holds more than ${MAX_MEMBERS} files; unpack it into the folder`);
  return members;
}
