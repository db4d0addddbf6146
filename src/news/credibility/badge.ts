import type { Badge } from '../types.ts';
import { hostOf, lineage } from './domains.ts';
import { KINDS, OUTLETS } from './outlets.ts';

export const outletOf = (url: string) =>
  lineage(hostOf(url))
    .map((name) => OUTLETS.get(name))
    .find(Boolean);

export function badgeOf(url: string): Badge {
  const outlet = outletOf(url);
  if (!outlet) return { level: 'unrated', reasons: ['No list rates this outlet'], flags: [] };
  const { level, description } = KINDS[outlet.kind];
  return { level, reasons: [`${description} (built-in table, model-labelled)`], flags: [] };
}
