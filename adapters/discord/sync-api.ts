import { DefaultUserAgent } from 'discord.js';
import type { z } from 'zod';
import type { ConnectorDeps } from '../../src/connectors/shared/deps.ts';
import { createRequester } from '../../src/connectors/shared/request.ts';
import { HttpError } from '../../src/infra/http/http.ts';
import { SourceError } from '../../src/knowledge/connector.ts';
import { unexpectedResponse } from '../shared/source-errors.ts';

export interface SyncApiOptions extends Pick<ConnectorDeps, 'http' | 'clock' | 'log'> {
  token: string;
  apiUrl?: string;
}

export const noAccess = (cause?: unknown) =>
  new SourceError('The bot may not read the channel.', {
    code: 'forbidden',
    remedy: 'Give it View Channel and Read Message History in the channel’s permissions.',
    cause,
  });

function explain(cause: unknown): SourceError {
  if (cause instanceof SourceError) return cause;
  const { status, body = '' } = cause instanceof HttpError ? cause : {};
  if (status === 401)
    return new SourceError('Discord refused DISCORD_TOKEN.', {
      code: 'auth',
      remedy: 'Reset it under Bot at https://discord.com/developers/applications.',
      cause,
    });
  // Without Discord's error code, the refusal is that of a proxy or of a wrong address.
  if (!/"code":\s*\d/.test(body)) return unexpectedResponse('Discord', cause);
  if (status === 404)
    return new SourceError('Discord does not know the channel.', {
      code: 'not_found',
      remedy: 'Turn on Developer Mode in Discord, right-click the channel, and choose Copy Channel ID.',
      cause,
    });
  return status === 403 ? noAccess(cause) : unexpectedResponse('Discord', cause);
}

/** Gets from the REST API for a sync, which waits out rate limits. It rejects with a SourceError. */
export function createSyncApi({ token, apiUrl = 'https://discord.com/api', ...deps }: SyncApiOptions) {
  const request = createRequester(deps);
  const headers = { authorization: `Bot ${token}`, 'user-agent': DefaultUserAgent };

  return async <T>(path: string, schema: z.ZodType<T>, signal?: AbortSignal): Promise<T> => {
    try {
      return schema.parse((await request(`${apiUrl}/v10${path}`, { headers, signal })).json());
    } catch (error) {
      signal?.throwIfAborted();
      throw explain(error);
    }
  };
}

export type SyncApi = ReturnType<typeof createSyncApi>;
