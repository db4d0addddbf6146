import { isInside } from '../../access/restrictions.ts';
import type { Database } from '../../infra/storage/database.ts';
import { cachePerRevision, type IndexMetadata } from '../index/metadata.ts';

/** The content of the restricted folders, which a search must not return. */
export interface Hidden {
  documents: Set<number>;
  /** The same ids as a JSON array, for SQL. */
  json: string;
  /** The hashes of the passages that occur in those documents only. */
  hashes: Set<string>;
}

export function createHiddenFinder(db: Database, metadata: IndexMetadata): (folders: string[]) => Hidden {
  const selectDocuments = db.prepare<[], { id: number; location: string }>('SELECT id, location FROM documents');
  const selectHashes = db
    .prepare<[{ ids: string }], string>(`
      SELECT hash FROM passages AS own WHERE document IN (SELECT value FROM json_each(:ids)) AND NOT EXISTS (
        SELECT 1 FROM passages WHERE hash = own.hash AND document NOT IN (SELECT value FROM json_each(:ids)))`)
    .pluck();
  const cache = cachePerRevision(metadata, () => new Map<string, Hidden>());

  function find(folders: string[]): Hidden {
    const inside =
      folders.length > 0 ? selectDocuments.all().filter(({ location }) => isInside(location, folders)) : [];
    const ids = JSON.stringify(inside.map(({ id }) => id));
    return { documents: new Set(inside.map(({ id }) => id)), json: ids, hashes: new Set(selectHashes.all({ ids })) };
  }

  return (folders) => {
    const key = JSON.stringify(folders);
    const hidden = cache().get(key) ?? find(folders);
    cache().set(key, hidden);
    return hidden;
  };
}
