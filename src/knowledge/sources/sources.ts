import { existsSync, mkdirSync, readdirSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import PQueue from 'p-queue';
import type { SourceRule } from '../../access/visibility.ts';
import { errorMessage } from '../../errors.ts';
import { type Clock, MINUTE, SECOND, systemClock } from '../../infra/clock.ts';
import { fingerprint } from '../../infra/fingerprint.ts';
import type { Log } from '../../infra/log.ts';
import type { TaskOptions } from '../../infra/progress.ts';
import type { Database } from '../../infra/storage/database.ts';
import { explainStorageFailure } from '../../infra/storage/failures.ts';
import { tryLock } from '../../infra/storage/lock.ts';
import {
  type Connector,
  type DocumentAddress,
  type SourceConnector,
  SourceError,
  type WatchOptions,
} from '../connector.ts';
import { withArchives } from '../index/archives.ts';
import { createDocuments } from '../index/documents.ts';
import { trackFirstSync } from '../index/first-sync.ts';
import type { IndexMetadata } from '../index/metadata.ts';
import { addReports } from '../index/report.ts';
import { createScans } from '../index/scans.ts';
import { syncText } from '../index/sync-text.ts';
import type { SourceStatus, SyncOptions, TextReport } from '../types.ts';
import { excludedBy, type Scope, scoped, without } from './scoped.ts';

/** A source beside CORPUS_DIR. Its id stays the same for as long as its documents may be kept. */
export interface Source extends SourceRule, Scope {
  type: string;
  everyMs: number;
  /** It is on this machine, so a command may wait for its sync. */
  isLocal?: boolean;
  /** It is there without being set up, and so leaves no trace while it is empty. */
  isBuiltIn?: boolean;
  /** Called at the first sync, so that a connector's code is loaded only if it is used. */
  open(cacheDir: string): Promise<SourceConnector>;
}

export interface SourceDeps {
  db: Database;
  metadata: IndexMetadata;
  dataDir: string;
  clock: Clock;
  log: Log;
  /** Hides tokens in a text. */
  mask(text: string): string;
}

type State = Pick<SourceStatus, 'lastSuccess' | 'error' | 'remedy' | 'warning'> & { failed?: string[] };

const MAX_REMEMBERED_FAILURES = 200;
const NOTHING_DONE = { added: 0, changed: 0, removed: 0, skipped: [], notUnicode: [] };

const cacheDirOf = (dataDir: string, id: string) => join(dataDir, 'sources', fingerprint(id));
const stateKey = (id: string) => `source ${id}`;

/** Syncs one source, and keeps its state. */
export function createSourceSync(source: Source, { db, metadata, dataDir, clock, log, mask }: SourceDeps) {
  const { id, name, type } = source;
  const cacheDir = cacheDirOf(dataDir, id);
  const index = createDocuments(db, metadata, id);
  const { totals } = index;
  const firstSync = trackFirstSync();
  let watchOptions: WatchOptions | undefined;
  const loadState = (): State => JSON.parse(metadata.get(stateKey(id)) || '{}');
  const syncs = new PQueue({ concurrency: 1 });
  let opened: { own: SourceConnector; connector: Connector; scans: ReturnType<typeof createScans> } | undefined;

  async function open() {
    mkdirSync(cacheDir, { recursive: true, mode: 0o700 });
    if (opened) return opened;
    const own = await source.open(cacheDir);
    const connector = without(withArchives(scoped(own, source)), excludedBy(source));
    opened = { own, connector, scans: createScans(db, id, connector) };
    if (watchOptions) connector.watch?.(watchOptions);
    return opened;
  }

  /** Waits until no other process syncs this source, since they would share its cache. */
  async function lock({ signal, onProgress }: TaskOptions): Promise<() => void> {
    for (;;) {
      const unlock = tryLock(`${cacheDir}.lock`);
      if (unlock) return unlock;
      onProgress?.({ task: 'Waiting for another process that syncs it', done: 0 });
      await systemClock.sleep(SECOND / 4, signal);
      signal?.throwIfAborted();
    }
  }

  async function remove(isMeant: (document: DocumentAddress) => boolean, paths?: string[]): Promise<number> {
    const meant = (await index.list(paths)).filter(({ location, key }) =>
      isMeant({ id: location, key: key ?? undefined }),
    );
    if (meant.length > 0) await index.remove(meant.map(({ location }) => location));
    return meant.length;
  }

  async function run(options: SyncOptions): ReturnType<typeof syncText> {
    const { connector, scans } = await open();
    // Two writers of one document take turns by themselves, so a source without a cache needs no lock.
    const unlock = source.isLocal ? undefined : await lock(options);
    try {
      const deps = { connector, index, metadata, scans, clock, log, failedBefore: new Set(loadState().failed) };
      const report = await syncText(deps, options);
      const hasScans = !report.failure && options.readsScans && (await scans.sync(options));
      return hasScans
        ? addReports(report, await syncText(deps, { ...options, isThorough: false, paths: undefined }))
        : report;
    } finally {
      connector.close?.();
      unlock?.();
    }
  }

  const explain = (failure: unknown) => ({
    error: mask(errorMessage(failure)).replace(/\.?$/, '.'),
    remedy:
      failure instanceof SourceError
        ? failure.remedy
        : (explainStorageFailure(failure) ?? 'Check its entry in newsdesk.yaml.'),
  });

  function status(): SourceStatus {
    const { lastSuccess = null, error, remedy, warning } = loadState();
    return { name, type, ...totals(), lastSuccess, error, remedy, warning };
  }

  function saveState({ documents, skipped, warning }: TextReport, failure: unknown): void {
    const before = loadState();
    const failed = [...new Set([...skipped.map(({ location }) => location), ...(before.failed ?? [])])];
    const state: State = failure
      ? {
          lastSuccess: before.lastSuccess,
          ...explain(failure),
          warning,
          failed: failed.slice(0, MAX_REMEMBERED_FAILURES),
        }
      : { lastSuccess: new Date(clock.now()).toISOString(), warning };
    // A source that is polled every few seconds would otherwise write to the disk each time.
    const isRecent = source.isLocal && clock.now() - Date.parse(before.lastSuccess ?? '') < MINUTE;
    if (source.isBuiltIn && documents === 0 && !failure && !before.error) return;
    if (failure || before.error || before.warning !== warning || !isRecent)
      metadata.set(stateKey(id), JSON.stringify(state));
  }

  async function sync({ onProgress, ...options }: SyncOptions): Promise<TextReport & SourceStatus> {
    const named: SyncOptions = {
      ...options,
      onProgress: (step) => onProgress?.({ ...step, task: `${name}: ${step.task}` }),
    };
    // This needs no listing, so what the operator excludes goes even while the service is slow or down.
    const isExcluded = excludedBy(source);
    const excluded = source.exclude ? await remove(({ id }) => isExcluded(id), options.paths) : 0;
    const { failure, ...report } = await run(named).catch((failure) => {
      options.signal?.throwIfAborted();
      return { ...totals(), ...NOTHING_DONE, warning: undefined, failure };
    });
    if (failure) log.debug({ err: failure, source: name }, 'Sync failed');
    saveState(report, failure);
    const skipped = report.skipped.map((one) => ({ ...one, cause: mask(one.cause) }));
    return { ...report, removed: report.removed + excluded, skipped, ...status() };
  }

  return {
    source,
    status,

    /** Rejects only if it is aborted or the index cannot be written. A failure is in the result, and the documents stay. */
    sync: (options: SyncOptions = {}) => firstSync.track(syncs.add(() => sync(options))),

    /** Whether its first sync ever is under way. */
    isIndexing: () => !source.isBuiltIn && firstSync.isRunning() && !loadState().lastSuccess,

    /** Reports changes from the next sync on, if the source is a folder. */
    watch(options: WatchOptions): void {
      watchOptions = options;
      opened?.connector.watch?.(options);
    },

    /** Tries the source without syncing it. Resolves with what is wrong, if anything is. */
    test: (signal?: AbortSignal) =>
      open()
        .then(({ own }) => own.test(signal))
        .then(() => undefined, explain),

    /** Removes documents from the index at once. The next sync brings back those that the source still lists. */
    remove,
  };
}

export type SourceSync = ReturnType<typeof createSourceSync>;

/** Deletes the documents, state and cache of every source that is no longer among `ids`. Resolves with how many documents. */
export async function dropOtherSources(ids: string[], { db, metadata, dataDir }: SourceDeps): Promise<number> {
  // A source whose first sync broke off has a cache and no documents, so caches are found by the locks beside them.
  const [caches, kept] = [join(dataDir, 'sources'), ids.map(fingerprint)];
  for (const name of existsSync(caches) ? readdirSync(caches) : [])
    if (!kept.includes(name) && existsSync(join(caches, `${name}.lock`)))
      rmSync(join(caches, name), { recursive: true, force: true });
  let removed = 0;
  for (const id of db.prepare<[], string>('SELECT DISTINCT source FROM documents').pluck().all()) {
    if (ids.includes(id)) continue;
    const index = createDocuments(db, metadata, id);
    const locations = (await index.list()).map(({ location }) => location);
    metadata.set(stateKey(id), '');
    await index.remove(locations);
    removed += locations.length;
  }
  return removed;
}
