import { readdir, realpath, stat } from 'node:fs/promises';
import { join, sep } from 'node:path';
import { errorCode, errorMessage, NewsdeskError } from '../../errors.ts';
import type { DocumentRef, Listing } from '../../knowledge/connector.ts';
import { readerFor } from '../../readers/formats.ts';

export const cannotOpen = (error: unknown) => `it cannot be opened (${errorCode(error) ?? errorMessage(error)})`;

/** Hidden files, Office's lock files, and folders that tools leave behind. */
const IGNORED_NAMES = /^(\.|~\$|node_modules$|__MACOSX$)/;

/** Lists the files to index. Symlinks are not followed: the target is either listed anyway or outside the corpus. */
export async function walk(corpusDir: string): Promise<Listing> {
  const documents: DocumentRef[] = [];
  const skipped: Listing['skipped'] = [];

  async function visit(root: string, folder: string, prefix: string): Promise<void> {
    const entries = (await readdir(folder, { withFileTypes: true })).filter(({ name }) => !IGNORED_NAMES.test(name));
    await Promise.all(
      entries.map(async (entry) => {
        const [path, location] = [join(folder, entry.name), prefix + entry.name];
        try {
          if (entry.isDirectory()) {
            await visit(root, path, `${location}/`);
          } else if (entry.isSymbolicLink()) {
            const inside = `${await realpath(path)}${sep}`.startsWith(root + sep);
            if (!inside) skipped.push({ location, cause: 'it is a link that leaves the folder' });
          } else if (entry.isFile() && readerFor(path)) {
            const { size, mtimeMs, ctimeMs } = await stat(path);
            documents.push({
              id: location,
              bytes: size,
              modified: Math.round(mtimeMs),
              version: `${size}:${mtimeMs}:${ctimeMs}`,
            });
          }
        } catch (error) {
          skipped.push({ location, cause: cannotOpen(error) });
        }
      }),
    );
  }

  try {
    const root = await realpath(corpusDir);
    await visit(root, root, '');
  } catch (cause) {
    // An unmounted folder must not look like an empty one, or the whole index would be dropped.
    throw new NewsdeskError(`Cannot read the documents in ${corpusDir} (${errorCode(cause)}). Check CORPUS_DIR.`, {
      code: 'unreadable',
      cause,
    });
  }
  return { documents: documents.sort((a, b) => (a.id < b.id ? -1 : 1)), skipped };
}
