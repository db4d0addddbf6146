import { type REST, Routes } from 'discord.js';
import { cached } from '../../src/infra/async/cached.ts';
import { withRetry } from '../../src/infra/async/retry.ts';
import { MINUTE } from '../../src/infra/clock.ts';
import type { Log } from '../../src/infra/log.ts';
import type { Store } from '../../src/infra/storage/store/store.ts';
import { isRefusal } from './errors.ts';

interface Options {
  guildIds: string[];
  store: Store;
  log: Log;
}

/** Discord will not send a message again, so an outage of up to six minutes is waited out. */
const MEMBERSHIP_RETRIES = { isRetryable: () => true, retries: 9 };

const pinsOf = (store: Store) => store.table<string[]>('discord-servers');

export const pinnedServers = async (store: Store) => (await pinsOf(store).get('pinned')) ?? [];

/**
 * Anyone who knows a public bot's id can invite it, and it holds a team's documents. So it serves the servers that the
 * operator names or, failing that, those it was in when it first had any.
 */
export function createServers(rest: REST, { guildIds, store, log }: Options) {
  const refused = new Set<string>();
  let served = Promise.resolve(guildIds);

  async function pin(present: string[]): Promise<string[]> {
    if (present.length > 0 && (await pinsOf(store).setIfAbsent('pinned', present))) {
      log.info({ servers: present }, 'Serving these Discord servers from now on. DISCORD_GUILD_IDS overrides that.');
    }
    return pinnedServers(store);
  }

  async function serves(guild: string): Promise<boolean> {
    const yes = (await served).includes(guild);
    if (!yes && !refused.has(guild))
      log.warn(
        { server: guild },
        `Refusing the Discord server. To serve it, name it in DISCORD_GUILD_IDS with the others.`,
      );
    if (!yes) refused.add(guild);
    return yes;
  }

  const isMember = cached(MINUTE, async (user) => {
    for (const guild of await served) {
      if (
        await rest
          .get(Routes.guildMember(guild, user))
          .catch((error) => (isRefusal(error) ? false : Promise.reject(error)))
      )
        return true;
    }
    return false;
  });

  return {
    /** Called with the servers that the bot is in at start, and with each that it joins. */
    async joined(present: string[]): Promise<void> {
      const before = served;
      const next = before.then((known) => (known.length > 0 ? known : pin(present)));
      served = next.catch(() => before);
      await next;
      await Promise.all(present.map(serves));
    },
    serves,
    /** A direct message is admitted from the members of a served server. */
    admits: ({ workspace, user }: { workspace: string; user: string }) =>
      workspace ? serves(workspace) : withRetry(() => isMember(user), MEMBERSHIP_RETRIES),
  };
}

export type Servers = ReturnType<typeof createServers>;
