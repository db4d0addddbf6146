import { errorCode } from '../../errors.ts';
import type { DriveApi, DriveFile } from './api.ts';

/** After this many calls in a row that found Drive down, the rest of a listing fails without asking. */
const MAX_OUTAGES_IN_A_ROW = 8;

export type Survey = ReturnType<typeof createSurvey>;

export const isLimited = (file: DriveFile) => file.inheritedPermissionsDisabled === true;

/** Wraps the API for one listing. It caches each file's description, and stops calling once Drive is down or refuses the key. */
export function createSurvey(api: DriveApi, signal?: AbortSignal) {
  const described = new Map<string, Promise<DriveFile>>();
  let [outages, stoppedBy] = [0, undefined as unknown];

  async function guard<T>(call: () => Promise<T>): Promise<T> {
    if (stoppedBy) throw stoppedBy;
    try {
      const result = await call();
      outages = 0;
      return result;
    } catch (error) {
      const code = errorCode(error);
      if (code === 'auth' || (code === 'unavailable' && ++outages >= MAX_OUTAGES_IN_A_ROW)) stoppedBy = error;
      throw error;
    }
  }

  function describe(id: string): Promise<DriveFile> {
    const file = described.get(id) ?? guard(() => api.describe(id, signal));
    described.set(id, file);
    return file;
  }

  /** The folders above an item, outermost first, as far as the account can see them. */
  async function listAncestors(file: DriveFile): Promise<DriveFile[]> {
    const ancestors: DriveFile[] = [];
    for (let id = file.parents?.[0]; id; id = ancestors[0]?.parents?.[0]) {
      const parent = await describe(id).catch((error) => {
        if (errorCode(error) !== 'not_found' && errorCode(error) !== 'forbidden') throw error;
      });
      if (!parent || ancestors.includes(parent)) break;
      ancestors.unshift(parent);
    }
    return ancestors;
  }

  return {
    describe,
    listAncestors,
    listChildren: (id: string, onFile: (file: DriveFile) => void) => guard(() => api.listChildren(id, onFile, signal)),
  };
}
