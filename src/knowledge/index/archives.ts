import { LRUCache } from 'lru-cache';
import { errorMessage, NewsdeskError } from '../../errors.ts';
import { inWorker } from '../../infra/async/in-worker.ts';
import { SECOND } from '../../infra/clock.ts';
import { hashContent } from '../../infra/fingerprint.ts';
import type { Members } from '../../readers/archive.ts';
import { isArchive, MAX_DOCUMENT_BYTES } from '../../readers/formats.ts';
import type { Connector, DocumentRef, Listing } from '../connector.ts';
import { within } from '../paths.ts';
import { fileName } from './parse.ts';

const unpackOnWorker = inWorker<Uint8Array, Members>('readers/archive', 'unpackArchive', 30 * SECOND);

const isZip = (document: DocumentRef) => isArchive(fileName(document));

type Contents = Pick<Listing, 'documents' | 'skipped'>;

/** Makes each ZIP file of a connector look like a folder, so that every page of a wiki's export is a document of its own. */
export function withArchives(connector: Connector): Connector {
  /** What each archive held at its listed version. It is unpacked again only when that changes. */
  let known = new Map<string, Contents & { archive: DocumentRef }>();
  /** An archive's files are read one after another, so the latest one is kept for a moment. */
  const unpacked = new LRUCache<string, Members>({
    max: 1,
    ttl: 10 * SECOND,
    ttlAutopurge: true,
    updateAgeOnGet: true,
  });

  async function unpack(id: string, bytes: Uint8Array, signal?: AbortSignal): Promise<Members> {
    const members = await unpackOnWorker(bytes, signal);
    unpacked.set(id, members);
    return members;
  }

  /** Rejects only if the archive cannot be fetched, which may pass. */
  async function listArchive(listed: DocumentRef, signal?: AbortSignal): Promise<Contents> {
    const { id, bytes = 0, modified, key, url, audience } = listed;
    // An export that is still being copied looks corrupt, so the pages of the one before stay.
    const refusal = (cause: string) => ({ documents: [], skipped: [{ location: id, cause, isKept: true }] });
    if (bytes > MAX_DOCUMENT_BYTES)
      return refusal(`it is larger than the limit of ${MAX_DOCUMENT_BYTES / 1e6} MB; unpack it into the folder`);
    const archive = await connector.read(listed, signal);
    try {
      const contents: Contents = { documents: [], skipped: [] };
      for (const [path, content] of await unpack(id, archive, signal)) {
        const location = `${id}/${path}`;
        if (typeof content !== 'string')
          contents.documents.push({
            id: location,
            version: hashContent(content),
            bytes: content.length,
            modified,
            key,
            url,
            audience,
          });
        else contents.skipped.push({ location, cause: content });
      }
      return contents;
    } catch (error) {
      signal?.throwIfAborted();
      return refusal(errorMessage(error));
    }
  }

  const archiveOf = (id: string) => [...known.values()].find(({ archive }) => id.startsWith(`${archive.id}/`))?.archive;

  return {
    ...connector,

    async list(options) {
      const { signal } = options;
      const listing = await connector.list(options);
      const current: typeof known = new Map();
      for (const archive of listing.documents.filter(isZip)) {
        const { id, version } = archive;
        const before = known.get(id);
        try {
          current.set(
            id,
            before?.archive.version === version ? before : { archive, ...(await listArchive(archive, signal)) },
          );
        } catch (error) {
          signal?.throwIfAborted();
          listing.skipped.push({ location: id, cause: errorMessage(error), isKept: true });
        }
      }
      const isCovered = within(options.paths);
      known = new Map([...[...known].filter(([id]) => !isCovered(id)), ...current]);
      const inside = [...current.values()];
      return {
        ...listing,
        documents: [
          ...listing.documents.filter((document) => !isZip(document)),
          ...inside.flatMap((one) => one.documents),
        ],
        skipped: [...listing.skipped, ...inside.flatMap((one) => one.skipped)],
      };
    },

    async read(document, signal) {
      const archive = archiveOf(document.id);
      if (!archive) return connector.read(document, signal);
      const members =
        unpacked.get(archive.id) ?? (await unpack(archive.id, await connector.read(archive, signal), signal));
      const content = members.get(document.id.slice(archive.id.length + 1));
      if (!(content instanceof Uint8Array))
        throw new NewsdeskError('it is no longer in its archive', { code: 'not_found' });
      return content;
    },

    link: (id) => connector.link?.(archiveOf(id)?.id ?? id),
  };
}
