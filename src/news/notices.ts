import { DAY } from '../infra/clock.ts';
import type { SourceState } from './feeds/poll.ts';
import type { NewsSource } from './feeds/source.ts';

/** A feed with no new article for this long is reported as frozen. */
const FROZEN_MS = 14 * DAY;
const MAX_NAMES = 6;

export function formatNames(names: string[]): string {
  const distinct = [...new Set(names)];
  const more = distinct.length - MAX_NAMES;
  return distinct.slice(0, MAX_NAMES).join(', ') + (more > 0 ? ` and ${more} more` : '');
}

/** Names the sources that failed, that have not responded yet, and that respond but have stopped publishing. */
export function checkSources(
  sources: NewsSource[],
  states: Map<string, SourceState>,
  now: number,
): { unreachable: string[]; loading: string[]; frozen: string[] } {
  const unreachable: string[] = [];
  const loading: string[] = [];
  const frozen: string[] = [];
  for (const { key, name } of sources) {
    const { problem, version, newest = now } = states.get(key) ?? {};
    if (problem) unreachable.push(name);
    else if (!version) loading.push(name);
    else if (now - newest > FROZEN_MS)
      frozen.push(`${name} (nothing since ${new Date(newest).toISOString().slice(0, 10)})`);
  }
  return { unreachable, loading, frozen };
}
