import { PermissionFlagsBits, PermissionsBitField } from 'discord.js';
import { z } from 'zod';

const bits = z.coerce.bigint();

export const guildSchema = z.object({
  id: z.string(),
  owner_id: z.string().optional(),
  roles: z.array(
    z.object({ id: z.string(), permissions: bits, tags: z.object({ bot_id: z.string().optional() }).nullish() }),
  ),
});
export const memberSchema = z.object({ roles: z.array(z.string()) });
export const overwritesSchema = z
  .array(z.object({ id: z.string(), allow: bits.default(0n), deny: bits.default(0n) }))
  .default([]);

type Guild = z.output<typeof guildSchema>;
type Overwrite = { id: string; allow: string | bigint; deny: string | bigint };
type Member = { id: string; roles: string[] };

/** Applies a channel's overwrites in Discord's order: those for everyone, for the member's roles, then for the member. */
export function applyOverwrites(base: bigint, guild: string, member: Member, overwrites: Overwrite[]) {
  const permissions = new PermissionsBitField(base);
  // The @everyone role has the server's id.
  for (const ids of [[guild], member.roles, [member.id]]) {
    const applying = overwrites.filter(({ id }) => ids.includes(id));
    permissions.remove(applying.map(({ deny }) => BigInt(deny))).add(applying.map(({ allow }) => BigInt(allow)));
  }
  return permissions;
}

/** What a member may do in a channel. */
export function permissionsIn(guild: Guild, member: Member, overwrites: Overwrite[]): PermissionsBitField {
  const base = guild.roles
    .filter(({ id }) => id === guild.id || member.roles.includes(id))
    .reduce((all, { permissions }) => all | permissions, 0n);
  return member.id === guild.owner_id || base & PermissionFlagsBits.Administrator
    ? new PermissionsBitField(PermissionsBitField.All)
    : applyOverwrites(base, guild.id, member, overwrites);
}
