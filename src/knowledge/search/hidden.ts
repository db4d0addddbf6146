import { LRUCache } from 'lru-cache';
import { isInside } from '../../access/restrictions.ts';
import { type DocumentGroup, isDirectAudience, type Viewer, type Visibility } from '../../access/visibility.ts';
import type { Database } from '../../infra/storage/database.ts';
import { cachePerRevision, type IndexMetadata } from '../index/metadata.ts';

/** The documents that a search must not return. */
export interface Hidden {
  documents: Set<number>;
  /** The hashes of the passages that occur in those documents only. */
  hashes: Set<string>;
}

type Located = DocumentGroup & { location: string };

const MAX_CACHED_VIEWS = 20;

/** Applies the rules of visibility to the documents in the index. */
export function createGuard(db: Database, metadata: IndexMetadata, visibility: Visibility) {
  const selectGroups = db.prepare<[], DocumentGroup>('SELECT DISTINCT source, audience FROM documents');
  const selectGroup = db
    .prepare<[DocumentGroup], number>('SELECT id FROM documents WHERE source = :source AND audience IS :audience')
    .pluck();
  const selectCorpus = db.prepare<[], { id: number; location: string }>(
    "SELECT id, location FROM documents WHERE source = ''",
  );
  const selectHashes = db
    .prepare<[{ ids: string }], string>(`
      SELECT hash FROM passages AS own WHERE document IN (SELECT value FROM json_each(:ids)) AND NOT EXISTS (
        SELECT 1 FROM passages WHERE hash = own.hash AND document NOT IN (SELECT value FROM json_each(:ids)))`)
    .pluck();
  const groups = cachePerRevision(metadata, () => selectGroups.all());
  // Keyed by what is hidden and not by the viewer, since most channels see the same.
  const cache = cachePerRevision(metadata, () => new LRUCache<string, Hidden>({ max: MAX_CACHED_VIEWS }));
  const restrictedFolders = visibility.restrictions.map(({ folder }) => folder);

  function find(hiddenGroups: DocumentGroup[], folders: string[]): Hidden {
    const inFolders =
      folders.length > 0 ? selectCorpus.all().filter(({ location }) => isInside(location, folders)) : [];
    const documents = new Set([
      ...hiddenGroups.flatMap((group) => selectGroup.all(group)),
      ...inFolders.map(({ id }) => id),
    ]);
    return { documents, hashes: new Set(selectHashes.all({ ids: JSON.stringify([...documents]) })) };
  }

  return {
    hiddenFrom(viewer: Viewer): Hidden {
      const hidden = [
        groups().filter((group) => !visibility.sees(viewer, group)),
        visibility.hiddenFolders(viewer),
      ] as const;
      const key = JSON.stringify(hidden);
      const found = cache().get(key) ?? find(...hidden);
      cache().set(key, found);
      return found;
    },

    /** Whether only some channels may see a document. */
    isRestricted: (document: Located) =>
      Boolean(visibility.channelsOf(document)) ||
      (document.source === '' && isInside(document.location, restrictedFolders)),

    seesRestricted: (viewer: Viewer) =>
      visibility.hiddenFolders(viewer).length < restrictedFolders.length ||
      groups().some((group) => visibility.channelsOf(group) && visibility.sees(viewer, group)),

    /** Every channel, by id or name, to which some document is restricted. */
    restrictedChannels: () => [
      ...new Set([
        ...visibility.restrictions.flatMap(({ channels }) => channels),
        ...groups().flatMap((group) => (!isDirectAudience(group.audience) && visibility.channelsOf(group)) || []),
      ]),
    ],
  };
}

export type Guard = ReturnType<typeof createGuard>;
