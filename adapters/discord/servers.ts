import { type REST, Routes } from 'discord.js';
import { cached } from '../../src/infra/async/cached.ts';
import { type Clock, MINUTE, SECOND } from '../../src/infra/clock.ts';
import type { Log } from '../../src/infra/log.ts';
import type { Store } from '../../src/infra/storage/store/store.ts';
import { isRefusal } from './errors.ts';

interface Options {
  guildIds: string[];
  store: Store;
  clock: Clock;
  log: Log;
}

const pinsOf = (store: Store) => store.table<string[]>('discord-servers');

export const pinnedServers = async (store: Store) => (await pinsOf(store).get('pinned')) ?? [];

/**
 * Anyone who knows a public bot's id can invite it, and it holds a team's documents. So it serves the servers that the
 * operator names or, failing that, those it was in when it first had any.
 */
export function createServers(rest: REST, { guildIds, store, clock, log }: Options) {
  const refused = new Set<string>();
  let served = Promise.resolve(guildIds);

  async function pin(present: string[]): Promise<string[]> {
    if (present.length > 0 && (await pinsOf(store).setIfAbsent('pinned', present))) {
      log.info(`Serving the Discord servers ${present.join(', ')} from now on. DISCORD_GUILD_IDS overrides that.`);
    }
    return pinnedServers(store);
  }

  async function serves(guild: string): Promise<boolean> {
    const yes = (await served).includes(guild);
    if (!yes && !refused.has(guild))
      log.warn(`Refusing the Discord server ${guild}. To serve it, name it in DISCORD_GUILD_IDS with the others.`);
    if (!yes) refused.add(guild);
    return yes;
  }

  const isMember = cached(MINUTE, clock, async (user) => {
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

  /** Discord will not send the message again, so an outage is waited out. */
  async function patiently(user: string, pauseMs = SECOND): Promise<boolean> {
    try {
      return await isMember(user);
    } catch (error) {
      if (pauseMs > 5 * MINUTE) throw error;
      await clock.sleep(pauseMs);
      return patiently(user, pauseMs * 2);
    }
  }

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
      workspace ? serves(workspace) : patiently(user),
  };
}

export type Servers = ReturnType<typeof createServers>;
