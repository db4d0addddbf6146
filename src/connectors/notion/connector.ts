import { NewsdeskError } from '../../errors.ts';
import type { SourceConfig } from '../../infra/config/file-schema.ts';
import { type SourceConnector, SourceError } from '../../knowledge/connector.ts';
import type { ConnectorDeps } from '../shared/deps.ts';
import { createRequester } from '../shared/request.ts';
import { createApi } from './api.ts';
import { createCache } from './cache.ts';
import { fetchContent } from './content.ts';
import { crawl } from './crawl.ts';
import { createRefresh } from './refresh.ts';
import { listTree } from './tree.ts';

/** Notion's status for "overloaded", which comes with Retry-After as a 429 does. */
const OVERLOADED = 529;

const nothingShared = () =>
  new SourceError('Nothing is shared with this Notion connection', {
    code: 'not_found',
    remedy: 'In Notion, open each top page that the bot may read, and choose ••• → Add connections.',
  });

/** The pages and database rows that are shared with a Notion connection. */
export function notionConnector(source: SourceConfig<'notion'>, deps: ConnectorDeps): SourceConnector {
  const request = createRequester(deps, ({ status }) => status === OVERLOADED);
  const cache = createCache(deps.cacheDir);
  /** The sync whose listing ran to its end. */
  let listed: { signal?: AbortSignal } | undefined;

  return {
    async test(signal) {
      const api = createApi(source, request, signal);
      await api.checkToken();
      if (!(await api.hasShared())) throw nothingShared();
    },

    async list(options) {
      const { signal, known } = options;
      const api = createApi(source, request, signal);
      const tree = await crawl(api, createRefresh(api, cache, deps.clock.now()), options);
      cache.dropRecords((id) => !tree.nodes.has(id) && !tree.errors.has(id));
      listed = { signal };
      const isEmpty = tree.nodes.size + tree.errors.size === 0;
      return { ...listTree(tree, known), incomplete: isEmpty ? nothingShared() : undefined };
    },

    async read({ key = '' }, signal) {
      const waiting = cache.loadText(key);
      if (waiting) return waiting;
      const api = createApi(source, request, signal);
      const page = await api.page(key);
      const content = page && (await fetchContent(api, page));
      if (!content) throw new NewsdeskError('Notion no longer has its text', { code: 'not_found' });
      return Buffer.from(content.text);
    },

    /** The texts stay after an interrupted sync, so that the next one goes on with them. */
    close() {
      if (listed && !listed.signal?.aborted) cache.dropTexts();
      listed = undefined;
    },
  };
}
