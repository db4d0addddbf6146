import { readFile } from 'node:fs/promises';
import { join } from 'node:path';
import { NewsdeskError } from '../../errors.ts';
import { pathKind } from '../../infra/config/fields.ts';
import type { Connector } from '../../knowledge/connector.ts';
import { cannotOpen, walk } from './walk.ts';

export interface FolderOptions {
  path: string;
  /** The URL at which the folder is published, for links in citations. */
  baseUrl?: string;
  /** Subfolders that only some channels may see. */
  restrictedFolders: string[];
  /** Folders that are never indexed, if they lie inside. */
  excluded: string[];
  /** How the folder was chosen: by a setting, as the one in the working folder, or as the built-in guide. */
  choice: 'setting' | 'default' | 'sample';
}

/** A connector for the files in a local folder and its subfolders. */
export function folderConnector({ path, baseUrl, restrictedFolders, excluded, choice }: FolderOptions): Connector {
  return {
    async list() {
      const { root, ...listing } = await walk(path, excluded);
      // A restricted folder that was renamed would turn up as new documents that everybody may see.
      const missing = restrictedFolders.find((folder) => !pathKind(join(path, folder)));
      return {
        ...listing,
        origin: { name: choice === 'sample' ? '' : root, isDefault: choice !== 'setting' },
        holdNew: missing && `the restricted folder "${missing}" is gone; update RESTRICTED_FOLDERS and restart`,
      };
    },
    read: (id) =>
      readFile(join(path, id)).catch((cause) =>
        Promise.reject(new NewsdeskError(cannotOpen(cause), { code: 'unreadable', cause })),
      ),
    link: (id) => baseUrl && `${baseUrl}/${id.split('/').map(encodeURIComponent).join('/')}`,
  };
}
