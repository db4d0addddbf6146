import { errorMessage, SettingsError } from '../errors.ts';
import { fingerprint } from '../infra/fingerprint.ts';
import type { News } from '../news/types.ts';
import { oneLine } from '../text/text.ts';
import { parsePlan } from './parse/request.ts';
import type { Subscription, Subscriptions } from './subscriptions.ts';

export type ConfiguredDigest = Omit<Subscription, 'id' | 'number' | 'since'> & { declared: string };

/** Parses the DIGESTS setting. Throws one SettingsError that lists every invalid entry. */
export function parseConfiguredDigests(
  setting: string,
  news: Pick<News, 'categories' | 'parseCategory'>,
): ConfiguredDigest[] {
  const errors: string[] = [];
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
        errors.push(`DIGESTS, "${declared}": ${errorMessage(error)}`);
        return [];
      }
    });
  if (errors.length > 0) throw new SettingsError(errors);
  return digests;
}

/** Adds and removes stored subscriptions so that those from the DIGESTS setting match it. */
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
