import { z } from 'zod';
import type { ConnectorDeps } from '../../src/connectors/shared/deps.ts';
import { createRequester } from '../../src/connectors/shared/request.ts';
import { SourceError } from '../../src/knowledge/connector.ts';
import { unexpectedResponse } from '../shared/source-errors.ts';

export interface SyncApiOptions extends Pick<ConnectorDeps, 'http' | 'clock' | 'log'> {
  botToken: string;
  apiUrl?: string;
}

const outcomeSchema = z.looseObject({ ok: z.boolean(), error: z.string().regex(/^\w+$/).default('unknown_error') });

function refusal(error: string): SourceError {
  if (/auth|token|inactive/.test(error))
    return new SourceError(`Slack refused SLACK_BOT_TOKEN (${error}).`, {
      code: 'auth',
      remedy: "Copy it again from the app's OAuth & Permissions page.",
    });
  if (/^(channel_not_found|not_in_channel)$/.test(error))
    return new SourceError(`The channel does not exist, or the bot is not in it (${error}).`, {
      code: 'forbidden',
      remedy: 'Check the id, which is at the foot of the channel’s details, and /invite the bot to the channel.',
    });
  if (/scope|access_denied|no_permission/.test(error))
    return new SourceError(`The Slack app may not read the channel (${error}).`, {
      code: 'forbidden',
      remedy: 'Paste slack-manifest.json under App Manifest, and reinstall the app.',
    });
  return new SourceError(`Slack refused a request (${error}).`, {
    code: /^(thread|user)_not_(found|visible)$/.test(error) ? 'not_found' : 'unavailable',
    remedy: 'Check the state of Slack. It is tried again by itself.',
  });
}

/** Calls the Web API for a sync, which waits out rate limits. It rejects with a SourceError. */
export function createSyncApi({ botToken, apiUrl = 'https://slack.com/api', ...deps }: SyncApiOptions) {
  const request = createRequester(deps);
  const headers = { authorization: `Bearer ${botToken}` };

  return async <T>(method: string, args: Record<string, string>, schema: z.ZodType<T>, signal?: AbortSignal) => {
    try {
      const body = new URLSearchParams(args);
      const json = (await request(`${apiUrl}/${method}`, { method: 'POST', headers, body, signal })).json();
      const { ok, error } = outcomeSchema.parse(json);
      if (!ok) throw refusal(error);
      return schema.parse(json);
    } catch (error) {
      signal?.throwIfAborted();
      throw error instanceof SourceError ? error : unexpectedResponse('Slack', error);
    }
  };
}
