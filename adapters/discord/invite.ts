/** The bot's permissions, by bit position. Threads keep answers tidy, and history is read to deduplicate digests. */
export const PERMISSIONS = {
  'View Channels': 10n,
  'Send Messages': 11n,
  'Embed Links': 14n,
  'Read Message History': 16n,
  'Create Public Threads': 35n,
  'Send Messages in Threads': 38n,
};

/** Reads the bot's id from its token, which starts with that id in base64. */
export function parseBotId(token: string): string | undefined {
  return /^\d{15,}$/.exec(Buffer.from(token.split('.')[0] ?? '', 'base64').toString())?.[0];
}

export function inviteLink(applicationId: string): string {
  const permissions = Object.values(PERMISSIONS).reduce((all, bit) => all | (1n << bit), 0n);
  return `https://discord.com/oauth2/authorize?client_id=${applicationId}&scope=bot+applications.commands&permissions=${permissions}`;
}
