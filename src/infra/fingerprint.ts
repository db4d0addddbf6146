import { hash } from 'node:crypto';

/** A short, stable hash of `key`, which reveals nothing of it. */
export const fingerprint = (key: string) => hash('sha256', key, 'base64url').slice(0, 20);

/** A longer hash, under which the index stores a file's content and a passage's vector. */
export const hashContent = (data: string | Uint8Array) => hash('sha256', data, 'base64url').slice(0, 22);
