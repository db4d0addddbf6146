import type { Connector, Listing } from '../connector.ts';
import type { SyncOptions } from '../types.ts';
import type { Documents } from './documents.ts';
import type { IndexMetadata } from './metadata.ts';
import type { StoredDocument } from './stored.ts';

interface SurveyDeps {
  connector: Pick<Connector, 'list'>;
  index: Pick<Documents, 'list' | 'anyLocation'>;
  metadata: IndexMetadata;
}

/**
 * What the index and the connector each have, of everything or of `paths`. Where a part would not show that the source
 * has turned up empty or become another, everything is listed, and the result has no `paths`.
 */
export async function survey(
  deps: SurveyDeps,
  { signal, onProgress, paths }: SyncOptions,
): Promise<{ stored: Map<string, StoredDocument>; listing: Listing; paths?: string[] }> {
  const { connector, index, metadata } = deps;
  const rows = await index.list(paths);
  const stored = new Map<string, StoredDocument>();
  for (const row of rows) stored.set(row.location, row);
  const listing = await connector.list({
    signal,
    onProgress,
    paths,
    // It is made only when asked for, since a folder's connector has no use for it.
    get known() {
      return rows.map(({ location, key, stamp, title, url }) => ({
        id: location,
        key: key ?? undefined,
        version: stamp,
        title,
        url: url ?? undefined,
      }));
    },
  });
  if (!paths) return { stored, listing };

  async function hasOtherDocuments(): Promise<boolean> {
    const location = index.anyLocation();
    return !!location && (await connector.list({ signal, known: [], paths: [location] })).documents.length > 0;
  }
  const isSameOrigin = !listing.origin || listing.origin.name === metadata.get('origin');
  return isSameOrigin && (listing.documents.length > 0 || rows.length === 0 || (await hasOtherDocuments()))
    ? { stored, listing: { ...listing, mayBeEmpty: true }, paths }
    : survey(deps, { signal, onProgress });
}
