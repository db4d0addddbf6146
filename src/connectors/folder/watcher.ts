import { type FSWatcher, type Stats, watch } from 'node:fs';
import { stat } from 'node:fs/promises';
import { basename } from 'node:path';
import { errorCode } from '../../errors.ts';
import { SECOND } from '../../infra/clock.ts';
import type { WatchOptions } from '../../knowledge/connector.ts';
import { IGNORED_NAME } from '../../readers/formats.ts';

/** No event tells that the folder itself was mounted over, or that a link to it now points elsewhere. */
const ROOT_CHECK_MS = 2 * SECOND;
/** Names that bear on their neighbours: Kubernetes' `..data`, Notion's pairs of tables, and the rows of an evaluation. */
const AFFECTS_FOLDER = /^\.\.|[\da-f]{32}(_all)?\.csv$|^(ragas|athina)\.jsonl$/;

const identify = ({ dev, ino }: Stats) => `${dev}:${ino}`;

/** Watches each folder that a walk enters. Node's recursive watch would take a watch for every file on Linux. */
export function createWatcher(root: string, { onChange, onLimit, signal }: WatchOptions) {
  /** By the folder's location. */
  const watches = new Map<string, { version: string; handle?: FSWatcher; isSeen: boolean }>();
  let rootId: string | undefined;

  function close(location: string): void {
    watches.get(location)?.handle?.close();
    watches.delete(location);
  }

  function open(folder: string, location: string): FSWatcher | undefined {
    function onEvent(_: string, name: string | null): void {
      // A folder that is itself moved or deleted is reported under its own name.
      if (!name || name === basename(folder) || AFFECTS_FOLDER.test(name)) onChange(location);
      else if (!IGNORED_NAME.test(name)) onChange(location ? `${location}/${name}` : name);
    }
    try {
      return watch(folder, { persistent: false }, onEvent).on('error', () => close(location));
    } catch (error) {
      // Full walks still find what changes there, and the next one tries again.
      if (errorCode(error) === 'ENOSPC' || errorCode(error) === 'EMFILE') onLimit();
    }
  }

  async function checkRoot(): Promise<void> {
    const id = await stat(root).then(identify, () => 'missing');
    if (rootId !== undefined && id !== rootId) {
      rootId = id;
      onChange('');
    }
    if (!signal.aborted) timer.refresh();
  }
  const timer = setTimeout(checkRoot, ROOT_CHECK_MS).unref();

  signal.addEventListener('abort', () => {
    clearTimeout(timer);
    for (const location of watches.keys()) close(location);
  });

  return {
    /** Watches a folder. It must be called before the folder is listed, so that no change falls in between. */
    async add(folder: string, location: string): Promise<void> {
      const stats = await stat(folder);
      if (signal.aborted) return;
      if (location === '') rootId ??= identify(stats);
      // A new folder often gets the inode of the one that it replaces, whose watch is dead.
      const version = `${identify(stats)}:${stats.ctimeMs}`;
      const old = watches.get(location);
      const handle = old?.handle && old.version === version ? old.handle : open(folder, location);
      if (handle !== old?.handle) old?.handle?.close();
      watches.set(location, { version, handle, isSeen: true });
    },

    /** Ends a walk. It stops watching the folders that the walk covered and did not find. */
    sweep(isCovered: (location: string) => boolean): void {
      for (const [location, one] of watches) {
        if (!one.isSeen && isCovered(location)) close(location);
        one.isSeen = false;
      }
    },
  };
}

export type Watcher = ReturnType<typeof createWatcher>;
