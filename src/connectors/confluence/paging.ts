import { z } from 'zod';
import { errorCode } from '../../errors.ts';
import { SourceError } from '../../knowledge/connector.ts';
import { hasStatus } from '../shared/request.ts';
import type { Api, Query } from './api.ts';

const FIRST_LIMIT = 250;
const MIN_LIMIT = 5;
/** A listing that brings nothing new this many times in a row is going in circles. */
const MAX_IDLE_BATCHES = 20;

const links = z.object({ base: z.string().nullish(), next: z.string().nullish() }).nullish();

const isTooSlow = (error: unknown) =>
  error instanceof SourceError && (hasStatus(error.cause, 504) || errorCode(error.cause) === 'timeout');

/** Yields the results of a listing, a batch at a time, with the address that the site gives for itself. */
export async function* paginate<Row extends { id: string }>(
  api: Api,
  path: string,
  query: Query,
  row: z.ZodType<Row>,
  signal?: AbortSignal,
): AsyncGenerator<{ rows: Row[]; site?: string }> {
  const schema = z.object({ results: z.array(row), _links: links });
  const [ids, cursors] = [new Set<string>(), new Set<string>()];
  let [limit, start, idle] = [FIRST_LIMIT, 0, 0];
  let position: Query = {};

  for (;;) {
    const batch = await api.get(path, { ...position, ...query, limit: `${limit}` }, schema, signal).catch((error) => {
      if (!isTooSlow(error) || limit <= MIN_LIMIT) throw error;
      limit = Math.ceil(limit / 4);
    });
    if (!batch) continue;
    const { results: rows, _links } = batch;
    yield { rows, site: _links?.base ?? undefined };
    if (!_links?.next) return;

    idle = rows.every(({ id }) => ids.has(id)) ? idle + 1 : 0;
    for (const { id } of rows) ids.add(id);
    // Only the link's query is used, since its path has or lacks the context path depending on the API's version.
    position = Object.fromEntries(new URLSearchParams(_links.next.replace(/^[^?]*/, '')));
    const { cursor } = position;
    if (idle >= MAX_IDLE_BATCHES || (cursor && cursors.has(cursor)))
      throw new SourceError('Confluence keeps sending the same part of its list of pages', {
        code: 'malformed',
        remedy: 'Check that no proxy caches or drops the query of a request. It is tried again by itself.',
      });
    // Data Center's link may give too low a `start`, so the rows are counted here. The link's is used only after an empty batch.
    start = rows.length > 0 ? start + rows.length : Math.max(start, Number(position.start) || 0);
    if (cursor) cursors.add(cursor);
    else position.start = `${start}`;
  }
}
