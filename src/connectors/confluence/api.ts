import { z } from 'zod';
import { SECOND } from '../../infra/clock.ts';
import type { SourceConfig } from '../../infra/config/file-schema.ts';
import type { HttpError, HttpResponse } from '../../infra/http/http.ts';
import type { ConnectorDeps } from '../shared/deps.ts';
import { createRequester, hasStatus } from '../shared/request.ts';
import { badAnswer, badToken, type Edition, toSourceError } from './errors.ts';

export type Query = Record<string, string>;
export type Api = ReturnType<typeof createApi>;

const CURRENT_USER = '/rest/api/user/current';
/** Data Center may throttle with a 403 that looks like any other, so one is believed only after these pauses. */
const FORBIDDEN_PAUSES_MS = [SECOND / 2, SECOND, 2 * SECOND];

export const isGateway = (url: string) => url.includes('/ex/confluence/');

const isThrottled = ({ status, retryAfterMs, body = '' }: HttpError) =>
  status === 403 && (retryAfterMs !== undefined || /rate.?limit|too many requests/i.test(body.slice(0, 500)));

/** The REST API of one Confluence. Requests go to `url` alone, whatever link or redirect an answer holds. */
export function createApi({ url, email, token }: SourceConfig<'confluence'>, deps: ConnectorDeps) {
  const edition: Edition = isGateway(url) ? 'gateway' : email ? 'cloud' : 'dataCenter';
  const isCloud = edition !== 'dataCenter';
  const lacksWiki = isCloud && /^\/(ex\/confluence\/[^/]+)?$/.test(new URL(url).pathname);
  const base = lacksWiki ? `${url}/wiki` : url;
  const authorization = email ? `Basic ${Buffer.from(`${email}:${token}`).toString('base64')}` : `Bearer ${token}`;
  const headers = { authorization, accept: 'application/json' };
  const request = createRequester(deps, isThrottled);

  async function send(path: string, query: Query, signal?: AbortSignal): Promise<HttpResponse> {
    const pauses = isCloud || path === CURRENT_USER ? [] : [...FORBIDDEN_PAUSES_MS];
    for (;;) {
      try {
        return await request(`${base}${path}?${new URLSearchParams(query)}`, { headers, signal, redirect: 'manual' });
      } catch (error) {
        if (hasStatus(error, 401)) throw badToken(edition, error.message, error);
        const pause = hasStatus(error, 403) && pauses.shift();
        if (!pause) throw error;
        await deps.clock.sleep(pause, signal);
      }
    }
  }

  async function get<T>(path: string, query: Query, schema: z.ZodType<T>, signal?: AbortSignal): Promise<T> {
    const response = await send(path, query, signal);
    if (response.status >= 300) throw badAnswer(`${new URL(base).host} redirects to another address`);
    const { data, error } = schema.safeParse(response.json());
    if (error) throw badAnswer(`"${error.issues[0]?.path.join('.')}" is missing or wrong`, error);
    return data;
  }

  /** Rejects unless the token is accepted. A site that is open to visitors serves a wrong token as one of them, with 200. */
  async function checkLogin(signal?: AbortSignal): Promise<void> {
    // The gateway serves no visitors, and would demand another scope for this request.
    if (edition === 'gateway') return;
    const user = await get(CURRENT_USER, {}, z.object({ type: z.string() }), signal).catch((error) => {
      if (hasStatus(error, 403)) throw badToken(edition, error.message, error);
      // In Cloud the request for a space comes next, and shows whether the address is wrong.
      if (!(isCloud && hasStatus(error, 404))) throw toSourceError(error);
    });
    if (user?.type === 'anonymous') throw badToken(edition, 'it was served as an anonymous visitor');
  }

  return { base, edition, isCloud, get, checkLogin };
}
