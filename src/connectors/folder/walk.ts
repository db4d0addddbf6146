import { readdir, realpath, stat } from 'node:fs/promises';
import { join, relative, sep } from 'node:path';
import { errorCode, errorMessage } from '../../errors.ts';
import { fingerprint } from '../../infra/fingerprint.ts';
import type { DocumentRef, Listing } from '../../knowledge/connector.ts';
import { IGNORED_NAME, isArchive, readerFor, unsupportedCause } from '../../readers/formats.ts';

export const cannotOpen = (error: unknown) => `it cannot be opened (${errorCode(error) ?? errorMessage(error)})`;

/** What `newsdesk eval` writes. It repeats the passages behind its answers, restricted ones too. */
const EVALUATION_ROWS = ['ragas.jsonl', 'athina.jsonl'];
const EVALUATION_REPORT = 'report.html';

/** Kubernetes mounts each file or folder as a link to its namesake in a hidden folder beside it, such as `..2026_12_20`. */
function isVolumeLink(folder: string, name: string, target: string): boolean {
  const [hidden = '', ...rest] = relative(folder, target).split(sep);
  return /^\.\../.test(hidden) && rest.join('/') === name;
}

/** Why any other link is not followed. Undefined if its target is listed under its own name. */
function explainLink(root: string, target: string): string | undefined {
  if (!`${target}${sep}`.startsWith(root + sep)) return 'it is a link that leaves the folder';
  const isHidden = relative(root, target)
    .split(sep)
    .some((part) => IGNORED_NAME.test(part));
  return isHidden ? 'it is a link to a hidden file' : undefined;
}

/** Lists the files to index, without those that are `excluded`. A link gives no file a second name, which could be unrestricted. */
export async function walk(corpusDir: string, excluded: string[]): Promise<Listing & { root: string }> {
  const documents: DocumentRef[] = [];
  const skipped: Listing['skipped'] = [];
  const realExcluded = await Promise.all(excluded.map((path) => realpath(path).catch(() => path)));

  async function visit(root: string, folder: string, prefix: string): Promise<void> {
    const all = await readdir(folder, { withFileTypes: true });
    const results = all.some(({ name }) => EVALUATION_ROWS.includes(name))
      ? [...EVALUATION_ROWS, EVALUATION_REPORT]
      : [];
    const visits = all.map(async (entry) => {
      if (IGNORED_NAME.test(entry.name)) return;
      const location = prefix + entry.name;
      const skip = (cause?: string) => void (cause && skipped.push({ location, cause }));
      try {
        const isLink = entry.isSymbolicLink();
        const path = isLink ? await realpath(join(folder, entry.name)) : join(folder, entry.name);
        if (isLink && !isVolumeLink(folder, entry.name, path)) return skip(explainLink(root, path));
        const kind = isLink ? await stat(path) : entry;
        if (realExcluded.includes(path)) return;
        if (kind.isDirectory()) return await visit(root, path, `${location}/`);
        if (!kind.isFile()) return skip('it is not a file');
        if (results.includes(entry.name)) return skip('it holds the results of an evaluation');
        if (!readerFor(path) && !isArchive(path)) return skip(unsupportedCause(path));
        const { size, mtimeMs, ctimeMs } = await stat(path);
        // A volume's new file may have the old one's size and times, but it lies in another hidden folder.
        const place = path === join(root, location) ? '' : `:${fingerprint(path)}`;
        documents.push({
          id: location,
          bytes: size,
          modified: Math.round(mtimeMs),
          version: `${size}:${mtimeMs}:${ctimeMs}${place}`,
        });
      } catch (error) {
        skipped.push({ location, cause: cannotOpen(error), isKept: errorCode(error) !== 'ENOENT' });
      }
    });
    await Promise.all(visits);
  }

  const root = await realpath(corpusDir);
  await visit(root, root, '');
  return { root, documents: documents.sort((a, b) => (a.id < b.id ? -1 : 1)), skipped };
}
