import { type REST, Routes } from 'discord.js';
import { cached } from '../../src/infra/async/cached.ts';
import { withRetry } from '../../src/infra/async/retry.ts';
import { MINUTE } from '../../src/infra/clock.ts';
import type { Log } from '../../src/infra/log.ts';
import type { Store } from '../../src/infra/storage/store/store.ts';
import { unlessRefused } from './errors.ts';

interface ServersOptions {
  guildIds: string[];
  store: Store;
  log: Log;
}

/** Discord does not redeliver a message, so the membership lookup is retried through an outage of up to six minutes. */
const MEMBERSHIP_RETRIES = { isRetryable: () => true, retries: 9 };

const pinTable = (store: Store) => store.table<string[]>('discord-servers');

export const pinnedServers = async (store: Store) => (await pinTable(store).get('pinned')) ?? [];

/**
 * The allowlist of servers: those that the operator names or, failing that, those the bot was in when it first had any.
 * It is needed because anyone who knows a public bot's id can invite it, and it holds a team's documents.
 */
export function createServers(rest: REST, { guildIds, store, log }: ServersOptions) {
  const refused = new Set<string>();
  let allowed = Promise.resolve(guildIds);

  async function pin(present: string[]): Promise<string[]> {
    if (present.length > 0 && (await pinTable(store).setIfAbsent('pinned', present))) {
      log.info({ servers: present }, 'Serving these Discord servers from now on. DISCORD_GUILD_IDS overrides that.');
    }
    return pinnedServers(store);
  }

  async function isAllowed(guild: string): Promise<boolean> {
    const yes = (await allowed).includes(guild);
    if (!yes && !refused.has(guild))
      log.warn(
        { server: guild },
        `Refusing the Discord server. To serve it, name it in DISCORD_GUILD_IDS with the others.`,
      );
    if (!yes) refused.add(guild);
    return yes;
  }

  const isMember = cached(MINUTE, async (user) => {
    for (const guild of await allowed) {
      if (await rest.get(Routes.guildMember(guild, user)).catch(unlessRefused)) return true;
    }
    return false;
  });

  return {
    /** Called with the servers that the bot is in at start, and with each that it joins. */
    async joined(present: string[]): Promise<void> {
      const before = allowed;
      const next = before.then((known) => (known.length > 0 ? known : pin(present)));
      allowed = next.catch(() => before);
      await next;
      await Promise.all(present.map(isAllowed));
    },
    isAllowed,
    list: () => allowed,
    /** Whether to accept a message. A direct message must come from a member of an allowed server. */
    admits: ({ workspace, user }: { workspace: string; user: string }) =>
      workspace ? isAllowed(workspace) : withRetry(() => isMember(user), MEMBERSHIP_RETRIES),
  };
}

export type Servers = ReturnType<typeof createServers>;
