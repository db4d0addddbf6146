import { createHash } from 'node:crypto';

/** A short, stable name for `key`, which reveals nothing of it. */
export const fingerprint = (key: string) => createHash('sha256').update(key).digest('base64url').slice(0, 20);
