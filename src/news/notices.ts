import { DAY } from '../infra/clock.ts';
import type { SourceState } from './feeds/poll.ts';
import type { NewsSource } from './feeds/source.ts';

const FROZEN_MS = 14 * DAY;
const NAMED = 6;

export function listOf(names: string[]): string {
  const distinct = [...new Set(names)];
  return distinct.slice(0, NAMED).join(', ') + (distinct.length > NAMED ? ` and ${distinct.length - NAMED} more` : '');
}

/** Which of `sources` could not be reached, which have yet to answer, and which answer but have stopped publishing. */
export function healthOf(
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
