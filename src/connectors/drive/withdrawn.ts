import { errorCode } from '../../errors.ts';
import { parseKey } from './files.ts';
import { isLimited, type Survey } from './survey.ts';
import type { Tree } from './walk.ts';

/**
 * Of the keys in the index, those that must go even if the listing failed in part. After such a listing nothing is
 * deleted for being absent, so Drive is asked about what the walk did not find. Without an answer, a document stays.
 */
export async function findWithdrawn(keys: string[], tree: Tree, survey: Survey): Promise<string[]> {
  /** Whether an item that has left a fully listed folder was deleted, or went somewhere with limited access. */
  async function isOutOfReach(id: string): Promise<boolean> {
    try {
      const file = await survey.describe(id);
      return file.trashed || isLimited(file) || (await survey.listAncestors(file)).some(isLimited);
    } catch (error) {
      return errorCode(error) === 'not_found';
    }
  }

  /** Whether one of the folders below a failed one has limited access. They are asked about from the top down. */
  async function hasLimited(folders: string[]): Promise<boolean> {
    for (const id of folders) {
      const folder = await survey.describe(id).catch(() => undefined);
      if (!folder || isLimited(folder)) return folder !== undefined;
    }
    return false;
  }

  async function mustGo(key: string): Promise<boolean> {
    const ids = parseKey(key);
    if (ids.some((id) => tree.limited.has(id))) return true;
    if (tree.failures.length === 0) return false;
    // A file that has moved is indexed at its new place, and must not answer twice.
    const listed = tree.documents.get(ids.at(-1) ?? '');
    if (listed) return listed.key !== key;
    const lastReached = ids.findLastIndex((id) => tree.folders.has(id));
    const below = ids.slice(lastReached + 1);
    const hasLeft = tree.folders.get(ids[lastReached] ?? '');
    return (hasLeft && (await isOutOfReach(below[0] ?? ''))) || hasLimited(below.slice(0, -1));
  }

  const withdrawn: string[] = [];
  for (const key of new Set(keys)) if (await mustGo(key)) withdrawn.push(key);
  return withdrawn;
}
