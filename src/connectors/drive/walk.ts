import PQueue from 'p-queue';
import type { TaskOptions } from '../../infra/progress.ts';
import type { DocumentRef, Skipped } from '../../knowledge/connector.ts';
import type { DriveFile } from './api.ts';
import { FOLDER_TYPE, type Place, placeIn, toDocument } from './files.ts';
import type { Roots } from './roots.ts';
import { isLimited, type Survey } from './survey.ts';

export interface Tree {
  /** By the file's id. */
  documents: Map<string, DocumentRef>;
  skipped: Skipped[];
  /** Each folder that was reached, and whether it was listed to its end. */
  folders: Map<string, boolean>;
  limited: Set<string>;
  failures: Roots['failures'];
}

const CONCURRENT_FOLDERS = 4;

/** Lists all that lies below the configured folders, each folder once. One that fails does not stop the others. */
export async function walk(roots: Roots, survey: Survey, { onProgress }: TaskOptions): Promise<Tree> {
  const tree: Tree = {
    documents: new Map(),
    skipped: [],
    folders: new Map(),
    limited: new Set(roots.limited),
    failures: [...roots.failures],
  };
  const queue = new PQueue({ concurrency: CONCURRENT_FOLDERS });

  function add(file: DriveFile, folder: Place): void {
    if (isLimited(file)) {
      tree.limited.add(file.id);
      tree.skipped.push({ location: placeIn(folder, file).path, cause: 'it has limited access' });
    } else if (file.mimeType === FOLDER_TYPE) visit(placeIn(folder, file));
    else {
      const found = toDocument(file, folder);
      if (found && 'cause' in found) tree.skipped.push(found);
      else if (found) tree.documents.set(file.id, found);
    }
  }

  function visit(folder: Place): void {
    const id = folder.ids.at(-1) ?? '';
    if (tree.folders.has(id)) return;
    tree.folders.set(id, false);
    void queue.add(async () => {
      try {
        await survey.listChildren(id, (file) => add(file, folder));
        tree.folders.set(id, true);
        onProgress?.({ task: 'Listing files', done: tree.documents.size });
      } catch (error) {
        tree.failures.push({ location: folder.path, error });
      }
    });
  }

  for (const root of roots.places) visit(root);
  await queue.onIdle();
  return tree;
}
