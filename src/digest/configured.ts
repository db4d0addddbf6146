import { messageOf, SettingsError } from '../errors.ts';
import { fingerprint } from '../infra/fingerprint.ts';
import type { News } from '../news/types.ts';
import { oneLine } from '../text/text.ts';
import { parsePlan } from './parse/request.ts';
import type { Subscription, Subscriptions } from './subscriptions.ts';

export type ConfiguredDigest = Omit<Subscription, 'id' | 'number' | 'since'> & { declared: string };

/** Reads the DIGESTS setting. */
export function parseConfiguredDigests(
  setting: string,
  news: Pick<News, 'categories' | 'categoryOf'>,
): ConfiguredDigest[] {
  const problems: string[] = [];
  const digests = setting
    .split(/[;\n]/)
    .map(oneLine)
    .filter(Boolean)
    .flatMap((declared) => {
      const [, platform, channel, plan = ''] = /^([a-z]+):([A-Z\d]+) (.+)$/.exec(declared) ?? [];
      try {
        if (!platform || !channel)
          throw new Error('Start it with the platform and the channel id, as in "slack:C0123 08:00 Europe/Berlin".');
        return { ...parsePlan(plan, news), place: { platform, workspace: '', channel }, declared };
      } catch (error) {
        problems.push(`DIGESTS, "${declared}": ${messageOf(error)}`);
        return [];
      }
    });
  if (problems.length > 0) throw new SettingsError(problems);
  return digests;
}

/** Makes the stored subscriptions that came from the settings match the settings. */
export async function applyConfiguredDigests(
  digests: ConfiguredDigest[],
  subscriptions: Subscriptions,
  now: number,
): Promise<void> {
  for (const stored of await subscriptions.list()) {
    if (stored.declared && !digests.some(({ declared }) => declared === stored.declared))
      await subscriptions.remove(stored);
  }
  for (const digest of digests) await subscriptions.add({ ...digest, since: now }, fingerprint(digest.declared));
}
