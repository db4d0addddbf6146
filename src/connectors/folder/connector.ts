import { opendir, readFile } from 'node:fs/promises';
import { join } from 'node:path';
import { errorCode, NewsdeskError } from '../../errors.ts';
import { pathKind } from '../../infra/config/fields.ts';
import { type Connector, type SourceConnector, SourceError } from '../../knowledge/connector.ts';
import { cannotOpen, walk } from './walk.ts';

export interface FolderOptions {
  path: string;
  /** The URL at which the folder is published, for links in citations. */
  url?: string;
  /** Folders and files that are never indexed, if they lie inside. */
  excluded: string[];
}

export interface CorpusOptions extends FolderOptions {
  /** Subfolders that only some channels may see. */
  restrictedFolders: string[];
  /** How the folder was chosen: by a setting, as the one in the working folder, or as the built-in guide. */
  choice: 'setting' | 'default' | 'sample';
}

const linkTo = (url: string | undefined, id: string) =>
  url && `${url}/${id.split('/').map(encodeURIComponent).join('/')}`;

const readerIn =
  (path: string): Connector['read'] =>
  ({ id }) =>
    readFile(join(path, id)).catch((cause) =>
      Promise.reject(new NewsdeskError(cannotOpen(cause), { code: 'unreadable', cause })),
    );

/** A connector for the files in CORPUS_DIR and its subfolders. */
export function corpusConnector({ path, url, restrictedFolders, excluded, choice }: CorpusOptions): Connector {
  return {
    async list() {
      const { root, ...listing } = await walk(path, excluded).catch((cause) => {
        throw new NewsdeskError(`Cannot read the documents in ${path} (${errorCode(cause)}). Check CORPUS_DIR.`, {
          code: 'unreadable',
          cause,
        });
      });
      // A restricted folder that was renamed would turn up as new documents that everybody may see.
      const missing = restrictedFolders.find((folder) => !pathKind(join(path, folder)));
      return {
        ...listing,
        origin: { name: choice === 'sample' ? '' : root, isDefault: choice !== 'setting' },
        holdNew: missing && `the restricted folder "${missing}" is gone; update RESTRICTED_FOLDERS and restart`,
      };
    },
    read: readerIn(path),
    link: (id) => linkTo(url, id),
  };
}

/** A connector for a further folder. */
export function folderConnector({ path, url, excluded }: FolderOptions): SourceConnector {
  function refuse(cause: unknown): never {
    throw new SourceError(`${path} cannot be read (${errorCode(cause)})`, {
      code: 'unreadable',
      remedy: 'Check `path`, that the folder is mounted, and that this user may read it.',
      cause,
    });
  }
  return {
    test: () => opendir(path).then((folder) => folder.close(), refuse),
    async list() {
      const { documents, skipped } = await walk(path, excluded).catch(refuse);
      return { documents: documents.map((document) => ({ ...document, url: linkTo(url, document.id) })), skipped };
    },
    read: readerIn(path),
  };
}
