import { z } from 'zod';
import type { TaskOptions } from '../../infra/progress.ts';
import type { SourceError } from '../../knowledge/connector.ts';
import { hasStatus } from '../shared/request.ts';
import { type Api, isGateway } from './api.ts';
import { badAnswer, badSpace, badToken, isHidden, toSourceError } from './errors.ts';
import { paginate } from './paging.ts';
import { type Ancestor, cloudRow, type PageRow, searchRow, spaceList } from './schemas.ts';

export interface Page {
  id: string;
  /** Absent for a page that must not be indexed, such as one that is archived, or that only a lagging search still has. */
  current?: { title: string; version: number; modified: number; url: string };
  /** From the top down. Undefined, like the next two, if the listing did not say. */
  ancestors?: Ancestor[];
  /** Null at the top of the space. */
  parentId?: string | null;
  /** Whether it has a restriction of its own. */
  isRestricted?: boolean;
}

export interface SpaceListing {
  pages: Map<string, Page>;
  /** Why `pages` may lack some. */
  failure?: SourceError;
  /** The token can view the space, but no page in it. */
  isEmpty?: boolean;
}

const SEARCH = '/rest/api/content/search';
const EXPAND = 'version,ancestors,restrictions.read.restrictions.user,restrictions.read.restrictions.group';
const NOT_FOUND = 'does not exist, or the token may not view it';
const EMPTY = 'has no page that the token may view';

const cql = (key: string) => `space="${key.replace(/["\\]/g, '\\$&')}" and type=page`;

const explain = (key: string, error: unknown) =>
  hasStatus(error, 400, 403, 404) ? badSpace(key, `cannot be listed (${error.message})`, error) : toSourceError(error);

/** The path of API v2 at which Cloud lists the pages of a space. */
async function findCloudPath(api: Api, key: string, signal?: AbortSignal): Promise<string> {
  const { results } = await api.get('/api/v2/spaces', { keys: key }, spaceList, signal).catch((error) => {
    throw hasStatus(error, 403) ? badToken(api.edition, error.message, error) : toSourceError(error);
  });
  const isKey = (name?: string | null) => name?.toLowerCase() === key.toLowerCase();
  const space = results.find((one) => isKey(one.key) || isKey(one.currentActiveAlias));
  if (!space) throw badSpace(key, NOT_FOUND);
  return `/api/v2/spaces/${encodeURIComponent(space.id)}/pages`;
}

/** Data Center's search finds nothing for a wrong key, just as for an empty space. */
const canViewSpace = (api: Api, key: string, signal?: AbortSignal) =>
  api.get(`/rest/api/space/${encodeURIComponent(key)}`, {}, z.object({ key: z.string() }), signal).then(
    () => true,
    (error) => (isHidden(error) ? false : Promise.reject(error)),
  );

/** Rejects with a SourceError unless the token can view a page of the space. */
export async function testSpace(api: Api, key: string, signal?: AbortSignal): Promise<void> {
  const schema = z.object({
    results: z.array(z.unknown()),
    _links: z.object({ next: z.string().nullish() }).nullish(),
  });
  try {
    if (api.isCloud) await findCloudPath(api, key, signal);
    const { results, _links } = await api.get(SEARCH, { cql: cql(key), limit: '1' }, schema, signal);
    if (results.length > 0 || _links?.next) return;
    throw badSpace(key, api.isCloud || (await canViewSpace(api, key, signal)) ? EMPTY : NOT_FOUND);
  } catch (error) {
    throw explain(key, error);
  }
}

/**
 * Lists the pages of a space, as far as it can. Only the search tells restrictions and ancestors. Its index may lag, so
 * in Cloud it is API v2 that says which pages exist, at what version and under what parent.
 */
export async function listSpace(api: Api, key: string, { signal, onProgress }: TaskOptions): Promise<SpaceListing> {
  const pages = new Map<string, Page>();
  const listing: SpaceListing = { pages };
  const fail = (error: unknown) => {
    const failure = explain(key, error);
    listing.failure ??= failure;
  };
  let site = isGateway(api.base) ? undefined : api.base;

  function describe({ id, title, status, version, _links }: PageRow): Page['current'] {
    if (status !== 'current') return undefined;
    if (!site) throw badAnswer('it does not name the site, which links need');
    return {
      title: title ?? '',
      version: version.number,
      modified: Date.parse(version.when ?? version.createdAt ?? '') || 0,
      url: site + (_links?.webui ?? `/pages/viewpage.action?pageId=${id}`),
    };
  }

  async function collect<Row extends PageRow>(
    batches: ReturnType<typeof paginate<Row>>,
    toPage: (row: Row) => Partial<Page>,
  ): Promise<void> {
    for await (const batch of batches) {
      if (batch.site && !isGateway(batch.site)) site = batch.site.replace(/\/+$/, '');
      for (const row of batch.rows) pages.set(row.id, { ...pages.get(row.id), ...toPage(row), id: row.id });
      onProgress?.({ task: `Listing ${key}`, done: pages.size });
    }
  }

  try {
    const cloudPath = api.isCloud && (await findCloudPath(api, key, signal));
    await collect(paginate(api, SEARCH, { cql: cql(key), expand: EXPAND }, searchRow, signal), (row) => ({
      current: cloudPath ? undefined : describe(row),
      ancestors: row.ancestors ?? undefined,
      isRestricted: row.restrictions?.read ?? undefined,
    })).catch(fail);
    if (cloudPath)
      await collect(paginate(api, cloudPath, { status: 'current' }, cloudRow, signal), (row) => ({
        current: describe(row),
        parentId: row.parentId,
      }));
    if (listing.failure || [...pages.values()].some(({ current }) => current)) return listing;
    listing.isEmpty = api.isCloud || (await canViewSpace(api, key, signal));
    listing.failure = badSpace(key, listing.isEmpty ? EMPTY : NOT_FOUND);
  } catch (error) {
    fail(error);
  }
  return listing;
}
