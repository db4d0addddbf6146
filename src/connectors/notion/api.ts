import { z } from 'zod';
import { errorCode, NewsdeskError } from '../../errors.ts';
import type { SourceConfig } from '../../infra/config/file-schema.ts';
import { HttpError } from '../../infra/http/http.ts';
import { SourceError } from '../../knowledge/connector.ts';
import type { Requester } from '../shared/request.ts';
import { databaseSchema, type ListResult, listSchema, markdownSchema, pageSchema, placeSchema } from './schemas.ts';

const NOTION_VERSION = '2026-03-11';
const CONNECTIONS = 'app.notion.com/developers/connections';
const CHECK_ADDRESS = 'Check `api_url` in newsdesk.yaml, or leave it out to use https://api.notion.com.';

/** Turns a refusal into an error with a remedy. Notion's own message is left out, since it may quote the request. */
function explain(cause: unknown): unknown {
  if (!(cause instanceof HttpError) || cause.code === 'too_large') return cause;
  const reason = /"code"\s*:\s*"([a-z_]{1,40})"/.exec(cause.body ?? '')?.[1];
  if (cause.status === 401)
    return new SourceError('Notion rejected the token', {
      code: 'auth',
      remedy: `Copy the connection's current token from ${CONNECTIONS} into \`token\`.`,
      cause,
    });
  if (cause.status === 403)
    return new SourceError('Notion does not let the connection read this content', {
      code: 'forbidden',
      remedy: `Turn on "Read content" under the connection's Configuration at ${CONNECTIONS}.`,
      cause,
    });
  return new SourceError(reason ? `${cause.message} (${reason})` : cause.message, {
    code: reason === 'object_not_found' ? 'not_found' : cause.code,
    remedy: CHECK_ADDRESS,
    cause,
  });
}

const malformed = (message: string, cause?: unknown) =>
  new SourceError(message, { code: 'malformed', remedy: CHECK_ADDRESS, cause });

/** Whether Notion declined one request for good, so that a retry is of no use. */
export const isRefusal = (error: unknown) => ['status', 'forbidden', 'not_found'].includes(errorCode(error) ?? '');

/** Whether a failure may concern one page or database alone. A rejected token, a full disk or an abort ends the sync. */
export const isItemFailure = (error: unknown) => error instanceof NewsdeskError && error.code !== 'auth';

/** Receives one page of results. The next is asked for when it resolves. */
type OnResults = (results: ListResult[]) => Promise<unknown>;

/** The requests that the connector makes. Those for one object resolve with undefined if it is gone or not shared. */
export function createApi({ api_url, token }: SourceConfig<'notion'>, request: Requester, signal?: AbortSignal) {
  async function call<T>(path: string, schema: z.ZodType<T>, body?: object): Promise<T> {
    try {
      const response = await request(`${api_url}/v1/${path}`, {
        method: body ? 'POST' : 'GET',
        body: body && JSON.stringify(body),
        headers: {
          authorization: `Bearer ${token}`,
          'notion-version': NOTION_VERSION,
          ...(body && { 'content-type': 'application/json' }),
        },
        // Notion never redirects. Another host would not get the token, and its 401 would blame the wrong setting.
        redirect: 'manual',
        signal,
      });
      const { host } = new URL(api_url);
      if (response.status >= 300) throw malformed(`${host} answered with a redirect, which is not followed`);
      const { data, error } = schema.safeParse(response.json());
      if (error) throw malformed(`${host} sent something other than an answer of Notion's API`, error);
      return data;
    } catch (error) {
      throw explain(error);
    }
  }

  const find = <T>(path: string, schema: z.ZodType<T>) =>
    call(path, schema).catch((error) => {
      if (errorCode(error) !== 'not_found') throw error;
      return undefined;
    });

  /** Goes through every page of a list. Resolves with whether Notion cut it short. */
  async function paginate(path: string, body: object, onResults: OnResults): Promise<boolean> {
    const cursors = new Set<string>();
    for (let [cursor, isCut] = [undefined as string | undefined, false]; ; cursors.add(cursor)) {
      const list = await call(path, listSchema, { ...body, page_size: 100, start_cursor: cursor });
      await onResults(list.results);
      isCut ||= list.request_status?.type === 'incomplete';
      if (!list.next_cursor) return isCut || list.has_more === true;
      if (cursors.has(list.next_cursor)) throw malformed('Notion repeated a page of results, so its list has no end');
      cursor = list.next_cursor;
    }
  }

  return {
    checkToken: () => call('users/me', z.object({ id: z.string() })),
    hasShared: async () => {
      const { results, next_cursor } = await call('search', listSchema, { page_size: 1 });
      return results.length > 0 || Boolean(next_cursor);
    },
    search: (value: 'page' | 'data_source', onResults: OnResults) =>
      paginate('search', { filter: { property: 'object', value } }, onResults),
    query: (dataSource: string, onResults: OnResults) => paginate(`data_sources/${dataSource}/query`, {}, onResults),
    page: (id: string) => find(`pages/${id}`, pageSchema),
    database: (id: string) => find(`databases/${id}`, databaseSchema),
    place: (kind: 'block' | 'data_source', id: string) => find(`${kind}s/${id}`, placeSchema),
    markdown: (id: string) => find(`pages/${id}/markdown`, markdownSchema),
  };
}

export type Api = ReturnType<typeof createApi>;
