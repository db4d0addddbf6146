import { readdir, realpath, stat } from 'node:fs/promises';
import { join, sep } from 'node:path';
import { codeOf, messageOf, NewsdeskError } from '../../errors.ts';
import type { TextReport } from '../../knowledge/types.ts';
import { readerFor } from '../../readers/formats.ts';

export interface CorpusFile {
  location: string;
  path: string;
  size: number;
  modified: number;
  /** Changes whenever the content may have. */
  stamp: string;
}

const LEFT_OUT = /^(\.|~\$|node_modules$|__MACOSX$)/;

/** Lists the files to index. Links are never followed: what they point to is indexed where it lies, or is not ours. */
export async function walk(corpusDir: string): Promise<{ files: CorpusFile[]; skipped: TextReport['skipped'] }> {
  const files: CorpusFile[] = [];
  const skipped: TextReport['skipped'] = [];

  async function visit(root: string, folder: string, prefix: string): Promise<void> {
    const entries = (await readdir(folder, { withFileTypes: true })).filter(({ name }) => !LEFT_OUT.test(name));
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
            files.push({ location, path, size, modified: Math.round(mtimeMs), stamp: `${size}:${mtimeMs}:${ctimeMs}` });
          }
        } catch (error) {
          skipped.push({ location, cause: `it cannot be opened (${codeOf(error) ?? messageOf(error)})` });
        }
      }),
    );
  }

  try {
    const root = await realpath(corpusDir);
    await visit(root, root, '');
  } catch (cause) {
    // An unmounted folder must not look like an empty one, or the whole index would be dropped.
    throw new NewsdeskError(`Cannot read the documents in ${corpusDir} (${codeOf(cause)}). Check CORPUS_DIR.`, {
      cause,
    });
  }
  return { files: files.sort((a, b) => (a.location < b.location ? -1 : 1)), skipped };
}
