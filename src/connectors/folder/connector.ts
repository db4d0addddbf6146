import { opendir } from 'node:fs/promises';
import { join } from 'node:path';
import { errorCode, NewsdeskError } from '../../errors.ts';
import { pathKind } from '../../infra/config/fields.ts';
import {
  type Connector,
  type ListOptions,
  type SourceConnector,
  SourceError,
  type WatchOptions,
} from '../../knowledge/connector.ts';
import { backgroundFiles, blockingFiles } from './files.ts';
import { cannotOpen, walk } from './walk.ts';
import { createWatcher, type Watcher } from './watcher.ts';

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

/** Reading a file takes several turns of the event loop, so a whole batch is read at once. */
const CONCURRENT_READS = 64;

/** What both connectors share. A folder that is watched belongs to a server, so calls for it never block. */
function openFolder(path: string, excluded: string[]) {
  let [files, watcher] = [blockingFiles, undefined as Watcher | undefined];
  return {
    concurrentReads: CONCURRENT_READS,
    walk: ({ paths, signal }: ListOptions) => walk(path, { excluded, files, paths, watcher, signal }),
    watch(options: WatchOptions): void {
      [files, watcher] = [backgroundFiles, createWatcher(path, options)];
    },
    async read({ id }: { id: string }): Promise<Uint8Array> {
      try {
        return await files.read(join(path, id));
      } catch (cause) {
        throw new NewsdeskError(cannotOpen(cause), { code: 'unreadable', cause });
      }
    },
  };
}

/** A connector for the files in CORPUS_DIR and its subfolders. */
export function corpusConnector({ path, url, restrictedFolders, excluded, choice }: CorpusOptions): Connector {
  const { walk, ...folder } = openFolder(path, excluded);
  return {
    ...folder,
    async list(options) {
      const { root, ...listing } = await walk(options).catch((cause) => {
        options.signal?.throwIfAborted();
        throw new NewsdeskError(`Cannot read the documents in ${path} (${errorCode(cause)}). Check CORPUS_DIR.`, {
          code: 'unreadable',
          cause,
        });
      });
      // A restricted folder that was renamed would turn up as new documents that everybody may see.
      const missing = restrictedFolders.find((name) => !pathKind(join(path, name)));
      return {
        ...listing,
        origin: { name: choice === 'sample' ? '' : root, isDefault: choice !== 'setting' },
        holdNew: missing && `the restricted folder "${missing}" is gone; update RESTRICTED_FOLDERS and restart`,
      };
    },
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
  const { walk, ...folder } = openFolder(path, excluded);
  return {
    ...folder,
    test: () => opendir(path).then((opened) => opened.close(), refuse),
    async list(options) {
      const { documents, skipped } = await walk(options).catch(refuse);
      return { documents: documents.map((document) => ({ ...document, url: linkTo(url, document.id) })), skipped };
    },
  };
}
