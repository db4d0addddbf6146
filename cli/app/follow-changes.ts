import { type Repeating, repeat } from '../../src/infra/async/repeat.ts';
import { type Clock, MINUTE, SECOND, systemClock } from '../../src/infra/clock.ts';
import type { Log } from '../../src/infra/log.ts';
import type { WatchOptions } from '../../src/knowledge/connector.ts';
import { HELD_FILES } from '../../src/knowledge/index/plan.ts';
import { within } from '../../src/knowledge/paths.ts';
import type { SyncOptions, TextReport } from '../../src/knowledge/types.ts';

const MIN_WALK_PAUSE_MS = 3 * SECOND;
/** A full walk and its comparison with the index take about 0.04 ms a file, so this keeps them to 0.4% of a core. */
const WALK_PAUSE_MS_PER_FILE = 10;
const MAX_RETRY_PAUSE_MS = MINUTE;
/** A sync starts when events have paused for this long, since an editor saves in several steps. */
const QUIET_MS = 200;
const MAX_GATHER_MS = 2 * SECOND;
/** More events than this lead to a full walk, since the system drops events when too many wait. */
const MAX_EVENTS = 5000;

interface FollowedFolder<Report> {
  name: string;
  watch(options: WatchOptions): void;
  sync(options: Pick<SyncOptions, 'signal' | 'paths'>): Promise<Report>;
  /** Gets each report, with the problems of the whole folder. */
  onReport(report: Report): void;
  /** The pause between full walks. By default it grows with the folder. */
  everyMs?: number;
}

/** Adds what an earlier report says about the files that a sync of `paths` did not look at. */
function withEarlierProblems<Report extends TextReport>(report: Report, earlier: TextReport, paths: string[]): Report {
  const isCovered = within([...paths, ...report.skipped.map(({ location }) => location), ...report.notUnicode]);
  return {
    ...report,
    notUnicode: [...earlier.notUnicode.filter((location) => !isCovered(location)), ...report.notUnicode],
    skipped: [...earlier.skipped.filter(({ location }) => !isCovered(location)), ...report.skipped].sort((a, b) =>
      a.location.localeCompare(b.location),
    ),
  };
}

/** Syncs the paths that a folder's events name, and all of it now and then, since some mounts send no events. */
export function followChanges<Report extends TextReport & { error?: string }>(
  { name, watch, sync, onReport, everyMs }: FollowedFolder<Report>,
  { clock, log }: { clock: Clock; log: Log },
): Repeating & { walkSoon(): void } {
  const watching = new AbortController();
  const changed = new Set<string>();
  let waking = new AbortController();
  let events = 0;
  let isAtLimit = false;
  let latest: Report | undefined;
  let walkAt = 0;

  function onChange(path: string): void {
    changed.add(++events > MAX_EVENTS ? '' : path);
    if (!waking.signal.aborted) waking.abort();
  }

  function onLimit(): void {
    const remedy = 'On Linux, raise fs.inotify.max_user_watches and max_user_instances.';
    if (!isAtLimit) log.warn({ task: name, remedy }, 'Not every folder can be watched, so changes are noticed later');
    isAtLimit = true;
  }

  async function waitForWork(): Promise<void> {
    waking = new AbortController();
    if (changed.size === 0) await clock.sleep(Math.max(0, walkAt - clock.now()), waking.signal);
    for (let [seen, waited] = [0, 0]; seen < events && waited < MAX_GATHER_MS; waited += QUIET_MS) {
      seen = events;
      await systemClock.sleep(QUIET_MS, watching.signal);
    }
  }

  async function syncOnce(signal: AbortSignal): Promise<void> {
    const earlier = latest;
    // After a failure, or while the folder is empty or new files are held back, the index may differ from it anywhere.
    const isInStep =
      earlier && !earlier.warning && !earlier.error && !earlier.skipped.some(({ location }) => location === HELD_FILES);
    const paths = isInStep && changed.size > 0 && !changed.has('') && clock.now() < walkAt ? [...changed] : undefined;
    changed.clear();
    events = 0;
    latest = undefined;
    const report = await sync({ signal, paths });
    latest = paths && earlier ? withEarlierProblems(report, earlier, paths) : report;
    onReport(latest);
    const files = report.documents + latest.skipped.length;
    const pauseMs = everyMs ?? Math.max(MIN_WALK_PAUSE_MS, files * WALK_PAUSE_MS_PER_FILE);
    if (!paths) walkAt = clock.now() + pauseMs;
    if (report.error || report.warning) walkAt = Math.min(walkAt, clock.now() + MAX_RETRY_PAUSE_MS);
  }

  async function run(signal: AbortSignal): Promise<void> {
    while (!signal.aborted) {
      await syncOnce(signal);
      if (!signal.aborted) await waitForWork();
    }
  }

  watch({ onChange, onLimit, signal: watching.signal });
  const task = repeat(name, MIN_WALK_PAUSE_MS, run, { clock, log });
  return {
    walkSoon: () => onChange(''),
    stop() {
      watching.abort();
      waking.abort();
      return task.stop();
    },
  };
}
