/** What Keyv stores: conversations, subscriptions and the like. `expires` is in milliseconds since 1970. */
export const stateTables = `
  CREATE TABLE state (key TEXT PRIMARY KEY, value TEXT NOT NULL, expires INTEGER);
  CREATE INDEX state_expires ON state (expires) WHERE expires IS NOT NULL;
`;
