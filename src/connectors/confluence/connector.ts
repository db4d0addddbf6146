import { NewsdeskError } from '../../errors.ts';
import type { SourceConfig } from '../../infra/config/file-schema.ts';
import type { SourceConnector, SourceError } from '../../knowledge/connector.ts';
import type { ConnectorDeps } from '../shared/deps.ts';
import { createApi } from './api.ts';
import { isHidden, toSourceError } from './errors.ts';
import { joinFailures, listSpaces } from './listing.ts';
import { pageBody } from './schemas.ts';
import { testSpace } from './space.ts';

/** A connector for the pages of some spaces in Confluence Cloud or Data Center. */
export function confluenceConnector(source: SourceConfig<'confluence'>, deps: ConnectorDeps): SourceConnector {
  const api = createApi(source, deps);
  const keys = [...new Set(source.spaces)];

  return {
    list: (options) => listSpaces(api, keys, options),

    async test(signal) {
      await api.checkLogin(signal);
      const failures: SourceError[] = [];
      for (const key of keys) await testSpace(api, key, signal).catch((error) => failures.push(toSourceError(error)));
      if (failures.length > 0) throw joinFailures(failures);
    },

    // The storage format is read, since a rendered page runs macros, which may copy in a restricted page.
    async read({ key = '' }, signal) {
      const id = encodeURIComponent(key);
      const request = api.isCloud
        ? api.get(`/api/v2/pages/${id}`, { 'body-format': 'storage' }, pageBody, signal)
        : api.get(`/rest/api/content/${id}`, { expand: 'body.storage' }, pageBody, signal);
      const { body } = await request.catch(async (cause) => {
        if (!isHidden(cause)) throw cause;
        await api.checkLogin(signal);
        throw new NewsdeskError('it was deleted or hidden after it was listed', { code: 'not_found', cause });
      });
      // The byte order mark outranks a charset in a code sample, and the element marks even a plain page as storage format.
      return Buffer.from(`\uFEFF<ac:confluence>${body.storage.value}</ac:confluence>`);
    },
  };
}
