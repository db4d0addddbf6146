import { sign } from 'node:crypto';
import { z } from 'zod';
import { type Clock, SECOND } from '../../infra/clock.ts';
import { SourceError } from '../../knowledge/connector.ts';
import { hasStatus, type Requester } from '../shared/request.ts';
import { NEW_KEY_STEPS, readKey, type ServiceAccount } from './key.ts';

export interface Session {
  /** The address that folders must be shared with. */
  email: string;
  token: string;
  renewAt: number;
}

const SCOPE = 'https://www.googleapis.com/auth/drive.readonly';
const LIFETIME_SECONDS = 3600;
/** A token is renewed after this share of its life, so that it does not expire on the way. */
const RENEW_AFTER = 0.9;

const tokenSchema = z.object({
  access_token: z.string().regex(/^[\x21-\x7e]+$/),
  expires_in: z.number().default(LIFETIME_SECONDS),
});

function signJwt({ email, tokenUrl, privateKey }: ServiceAccount, now: number): string {
  const iat = Math.floor(now / SECOND);
  const unsigned = [
    { alg: 'RS256', typ: 'JWT' },
    { iss: email, scope: SCOPE, aud: tokenUrl, iat, exp: iat + LIFETIME_SECONDS },
  ]
    .map((part) => Buffer.from(JSON.stringify(part)).toString('base64url'))
    .join('.');
  return `${unsigned}.${sign('sha256', Buffer.from(unsigned), privateKey).toString('base64url')}`;
}

/** Trades the key for an access token. The file is read each time, so a replaced key needs no restart. */
export async function signIn(
  keyPath: string,
  request: Requester,
  clock: Clock,
  signal?: AbortSignal,
): Promise<Session> {
  const account = await readKey(keyPath);
  const now = clock.now();
  try {
    const response = await request(account.tokenUrl, {
      method: 'POST',
      body: new URLSearchParams({
        grant_type: 'urn:ietf:params:oauth:grant-type:jwt-bearer',
        assertion: signJwt(account, now),
      }),
      // A redirect would carry the signed assertion to another host.
      redirect: 'manual',
      signal,
    });
    const { access_token, expires_in } = tokenSchema.parse(response.json());
    return { email: account.email, token: access_token, renewAt: now + expires_in * SECOND * RENEW_AFTER };
  } catch (error) {
    signal?.throwIfAborted();
    if (error instanceof SourceError) throw error;
    // Neither error keeps its cause, which may quote a token.
    if (hasStatus(error, 400, 401, 403))
      throw new SourceError(`Google refused the key of ${account.email}`, {
        code: 'auth',
        remedy: `Check this machine's clock. If it is right, the key was revoked or its account disabled. ${NEW_KEY_STEPS}`,
      });
    throw new SourceError(`${new URL(account.tokenUrl).host} sent no access token`, {
      code: 'unavailable',
      remedy: 'Check token_uri in the key file, and any proxy on the way.',
    });
  }
}
