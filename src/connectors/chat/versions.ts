import { fingerprint } from '../../infra/fingerprint.ts';
import type { DocumentRef } from '../../knowledge/connector.ts';
import type { ThreadSummary } from './reader.ts';

/** Together they stay below the 50 requests a minute that Slack allows for replies. */
const NEWEST_REREAD = 10;
const OTHERS_REREAD = 30;

// A version is a stamp of all that the listing shows of a thread, and the number of the sync that last read it.
export const stampOf = ({ opening, title, replies }: ThreadSummary) =>
  fingerprint(JSON.stringify([opening?.text, title?.text, replies]));
export const toVersion = (stamp: string, round: number) => `${stamp} ${round}`;
export function parseVersion(version = ''): { stamp: string; round: number } {
  const [stamp = '', round] = version.split(' ');
  return { stamp, round: Number(round) || 0 };
}

/**
 * No platform's listing shows that a reply was edited. So of the threads that look unchanged, each sync reads again those
 * with the newest replies, and those that were read longest ago.
 */
export function chooseRereads(unchanged: DocumentRef[]): DocumentRef[] {
  const byAge = unchanged.toSorted((a, b) => b.modified - a.modified);
  const others = byAge
    .slice(NEWEST_REREAD)
    .sort((a, b) => parseVersion(a.version).round - parseVersion(b.version).round);
  return [...byAge.slice(0, NEWEST_REREAD), ...others.slice(0, OTHERS_REREAD)];
}
