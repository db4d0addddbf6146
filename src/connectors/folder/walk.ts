import type { Dirent, Stats } from 'node:fs';
import { realpath } from 'node:fs/promises';
import { relative, sep } from 'node:path';
import { errorCode, errorMessage } from '../../errors.ts';
import { createYielder } from '../../infra/async/yielder.ts';
import { fingerprint } from '../../infra/fingerprint.ts';
import type { DocumentRef, Listing } from '../../knowledge/connector.ts';
import { parentsOf, within } from '../../knowledge/paths.ts';
import { IGNORED_NAME, isArchive, readerFor, unsupportedCause } from '../../readers/formats.ts';
import type { Files } from './files.ts';
import type { Watcher } from './watcher.ts';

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

/** How many files and folders are looked at together. More would only take memory. */
const STEP_ENTRIES = 128;

interface WalkOptions {
  excluded: string[];
  files: Files;
  /** Lists only what lies at or below these. */
  paths?: string[];
  watcher?: Watcher;
  signal?: AbortSignal;
}

interface Folder {
  /** Its real path and its location, each ready to have a name appended. */
  base: string;
  prefix: string;
  /** It lies under another name than its location. */
  isLinked: boolean;
  holdsEvaluation: boolean;
}

/** Lists the files to index, without those that are `excluded`. A link gives no file a second name, which could be unrestricted. */
export async function walk(
  corpusDir: string,
  { excluded, files, paths, watcher, signal }: WalkOptions,
): Promise<Listing & { root: string }> {
  const documents: DocumentRef[] = [];
  const skipped: Listing['skipped'] = [];
  const realExcluded = await Promise.all(excluded.map((path) => realpath(path).catch(() => path)));
  const root = await realpath(corpusDir);
  const isCovered = within(paths);
  const leadsToPaths = new Set(paths?.flatMap(parentsOf));
  const waiting: [Folder, Dirent][] = [];

  async function enter(path: string, location: string, isLinked: boolean): Promise<void> {
    if (watcher) await watcher.add(path, location);
    const entries = await files.list(path);
    const folder = {
      base: path.endsWith(sep) ? path : path + sep,
      prefix: location && `${location}/`,
      isLinked,
      holdsEvaluation: entries.some(({ name }) => EVALUATION_ROWS.includes(name)),
    };
    for (const entry of entries) if (!IGNORED_NAME.test(entry.name)) waiting.push([folder, entry]);
  }

  function addDocument(id: string, { size, mtimeMs, ctimeMs }: Stats, linkedTo?: string): void {
    // A volume's new file may have the old one's size and times, but it lies in another hidden folder.
    const place = linkedTo ? `:${fingerprint(linkedTo)}` : '';
    documents.push({
      id,
      bytes: size,
      modified: Math.round(mtimeMs),
      version: `${size}:${mtimeMs}:${ctimeMs}${place}`,
    });
  }

  async function visit([folder, entry]: [Folder, Dirent]): Promise<void> {
    const { name } = entry;
    const location = folder.prefix + name;
    if (!isCovered(location) && !leadsToPaths.has(location)) return;
    const skip = (cause?: string) => void (cause && skipped.push({ location, cause }));
    try {
      const isLink = entry.isSymbolicLink();
      const path = isLink ? await realpath(folder.base + name) : folder.base + name;
      if (isLink && !isVolumeLink(folder.base, name, path)) return skip(explainLink(root, path));
      const kind = isLink ? await files.stat(path) : entry;
      if (realExcluded.includes(path)) return;
      const isLinked = isLink || folder.isLinked;
      if (kind.isDirectory()) return await enter(path, location, isLinked);
      if (!isCovered(location)) return;
      if (!kind.isFile()) return skip('it is not a file');
      if (folder.holdsEvaluation && (name === EVALUATION_REPORT || EVALUATION_ROWS.includes(name)))
        return skip('it holds the results of an evaluation');
      if (!readerFor(name) && !isArchive(name)) return skip(unsupportedCause(name));
      addDocument(location, await files.stat(path), isLinked ? path : undefined);
    } catch (error) {
      skipped.push({ location, cause: cannotOpen(error), isKept: errorCode(error) !== 'ENOENT' });
    }
  }

  const yieldIfDue = createYielder();
  await enter(root, '', false);
  while (waiting.length > 0) {
    signal?.throwIfAborted();
    await Promise.all(waiting.splice(-STEP_ENTRIES).map(visit));
    await yieldIfDue();
  }
  watcher?.sweep(isCovered);
  return { root, documents: documents.sort((a, b) => (a.id < b.id ? -1 : 1)), skipped };
}
