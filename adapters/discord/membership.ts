import { PermissionFlagsBits, type REST, Routes } from 'discord.js';
import { z } from 'zod';
import type { Clock } from '../../src/infra/clock.ts';
import { createMembershipLookup, type ViewedChannel } from '../shared/membership.ts';
import { unlessRefused } from './errors.ts';
import { guildSchema, memberSchema, overwritesSchema, permissionsIn } from './permissions.ts';

const channelsSchema = z.array(
  z.object({ id: z.string(), name: z.string().optional(), permission_overwrites: overwritesSchema }),
);

/** Works out which channels of the allowed servers a user may view, since Discord has no request for that. */
export function discordMemberships(rest: REST, allowedServers: () => Promise<string[]>, clock: Clock) {
  async function channelsIn(server: string, user: string): Promise<ViewedChannel[]> {
    const found = await rest.get(Routes.guildMember(server, user)).catch(unlessRefused);
    if (!found) return [];
    const member = { id: user, ...memberSchema.parse(found) };
    const [guild, channels] = await Promise.all([
      rest.get(Routes.guild(server)).then(guildSchema.parse),
      rest.get(Routes.guildChannels(server)).then(channelsSchema.parse),
    ]);
    return channels.map(({ id, name, permission_overwrites }) => ({
      id,
      name,
      isMember: permissionsIn(guild, member, permission_overwrites).has(PermissionFlagsBits.ViewChannel),
    }));
  }

  return createMembershipLookup(clock, async (user) =>
    (await Promise.all((await allowedServers()).map((server) => channelsIn(server, user)))).flat(),
  );
}
