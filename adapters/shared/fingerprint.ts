import { createHash } from 'node:crypto';

/** A short, stable name for a post, which reveals nothing of `key`. */
export const fingerprint = (key: string) => createHash('sha256').update(key).digest('base64url').slice(0, 20);
