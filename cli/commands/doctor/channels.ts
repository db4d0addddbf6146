import { type Check, failed, ok, type PlatformChecks, warning } from '../../../adapters/shared/check.ts';
import { listHelpChannels } from '../../../src/access/channel-rules.ts';
import { listsChannel } from '../../../src/access/channels.ts';
import { parseConfiguredDigests } from '../../../src/digest/configured.ts';
import { errorMessage } from '../../../src/errors.ts';
import type { App } from '../../app/app.ts';
import { platformChecks } from '../../app/platforms.ts';

type ChannelDeps = Pick<App, 'settings' | 'news' | 'config'>;
type Platforms = Partial<Record<string, PlatformChecks>>;

async function listChannels(platforms: Platforms) {
  const lists = Object.entries(platforms).map(async ([platform, checks]) =>
    ((await checks?.channels()) ?? []).map((channel) => ({ platform, ...channel })),
  );
  return (await Promise.all(lists)).flat();
}

async function checkDigests({ settings, news }: ChannelDeps, platforms: Platforms): Promise<Check[]> {
  const checks = parseConfiguredDigests(settings.DIGESTS ?? '', news).map(async ({ place: { platform, channel } }) => {
    const named = `DIGESTS names ${platform}:${channel}`;
    if (!platforms[platform])
      return warning(`${named}, and ${platform} is not connected.`, 'Set its tokens, or correct DIGESTS.');
    const reason = await platforms[platform].postingProblem(channel);
    return reason
      ? failed(`${named}, where the bot cannot post.`, reason)
      : ok(`${named}, where nothing is known to keep the bot from posting.`);
  });
  return Promise.all(checks);
}

/** Checks that the channels in the access lists exist. A typo there silently locks a channel out or leaves one open. */
async function checkNames({ settings, config }: ChannelDeps, platforms: Platforms): Promise<Check[]> {
  const entries = Object.entries({
    ALLOWED_CHANNELS: settings.ALLOWED_CHANNELS,
    DENIED_CHANNELS: settings.DENIED_CHANNELS,
    RESTRICTED_FOLDERS: settings.RESTRICTED_FOLDERS.flatMap(({ channels }) => channels),
    'newsdesk.yaml': [
      ...[...config.sources, ...config.mcp].flatMap(({ channels = [] }) => channels),
      ...Object.keys(config.channels),
    ],
  }).flatMap(([setting, names]) => [...new Set(names)].map((name) => ({ setting, name })));
  if (entries.length === 0 || Object.keys(platforms).length === 0) return [];
  try {
    const known = ['terminal', ...(await listChannels(platforms)).flatMap(({ id, name }) => [id, name])];
    const unknown = entries.filter(({ name }) => !listsChannel([name], known));
    if (unknown.length === 0) return [ok('Every channel that the settings name exists.')];
    return unknown.map(({ setting, name }) =>
      warning(
        `${setting} names "${name}", and no such channel is known.`,
        'Correct it. Ignore this for a direct conversation, or a private channel that the bot is not in.',
      ),
    );
  } catch (error) {
    return [warning(`The channels could not be listed: ${errorMessage(error)}`, 'Run this again in a minute.')];
  }
}

/** Checks that the bot can hear and answer in each help channel. One that does not exist is named by `checkNames`. */
async function checkHelpChannels({ config }: ChannelDeps, platforms: Platforms): Promise<Check[]> {
  const wanted = listHelpChannels(config.channels);
  const known = wanted.length > 0 ? await listChannels(platforms) : [];
  const checks = known
    .filter(({ id, name }) => listsChannel(wanted, [id, name]))
    .map(
      async ({ platform, id, name }) =>
        (await platforms[platform]?.checkHearing?.(id)) ?? ok(`#${name} is a help channel.`),
    );
  return Promise.all(checks);
}

/** Checks the channels that the settings name. */
export async function checkChannels(app: App): Promise<Check[]> {
  const platforms = await platformChecks(app);
  return [
    ...(await checkDigests(app, platforms)),
    ...(await checkNames(app, platforms)),
    ...(await checkHelpChannels(app, platforms)),
  ];
}

/** Delivers a test answer in the channel given by id or name, with "slack:" or "discord:" before it if need be. */
export async function checkPost(app: App, given: string): Promise<Check[]> {
  const [, prefix, wanted = ''] = /^(?:(slack|discord):)?(.*)$/s.exec(given) ?? [];
  const platforms = Object.fromEntries(
    Object.entries(await platformChecks(app)).filter(([platform]) => !prefix || platform === prefix),
  );
  const byId = /^[CDG][A-Z\d]+$/.test(wanted) ? 'slack' : /^\d+$/.test(wanted) && 'discord';
  const [found, other] = byId
    ? [{ platform: byId, id: wanted }]
    : (await listChannels(platforms)).filter(({ name }) => listsChannel([wanted], [name]));
  if (other) return [failed(`Several channels are called ${given}.`, "Give the channel's id.")];
  const platform = found && platforms[found.platform];
  return platform
    ? platform.testPost(found.id)
    : [
        failed(
          `No connected platform has a channel ${given}.`,
          "Give the channel's id, and check the platform's tokens.",
        ),
      ];
}
