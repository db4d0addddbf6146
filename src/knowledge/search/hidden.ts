import { isInside } from '../../access/restrictions.ts';
import type { Database } from '../../infra/storage/database.ts';
import { type IndexMetadata, perRevision } from '../index/metadata.ts';

/** What a search must not find. */
export interface Hidden {
  /** Document ids, as a JSON array. */
  documents: string;
  /** The texts that only those documents hold. */
  hashes: Set<string>;
}

export function createHiddenFinder(db: Database, metadata: IndexMetadata): (folders: string[]) => Hidden {
  const selectDocuments = db.prepare<[], { id: number; location: string }>('SELECT id, location FROM documents');
  const selectHashes = db
    .prepare<[{ ids: string }], string>(`
      SELECT hash FROM passages AS own WHERE document IN (SELECT value FROM json_each(:ids)) AND NOT EXISTS (
        SELECT 1 FROM passages WHERE hash = own.hash AND document NOT IN (SELECT value FROM json_each(:ids)))`)
    .pluck();
  const known = perRevision(metadata, () => new Map<string, Hidden>());

  function find(folders: string[]): Hidden {
    const inside =
      folders.length > 0 ? selectDocuments.all().filter(({ location }) => isInside(location, folders)) : [];
    const ids = JSON.stringify(inside.map(({ id }) => id));
    return { documents: ids, hashes: new Set(selectHashes.all({ ids })) };
  }

  return (folders) => {
    const key = JSON.stringify(folders);
    const hidden = known().get(key) ?? find(folders);
    known().set(key, hidden);
    return hidden;
  };
}
