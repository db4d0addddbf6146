import { createRequire } from 'node:module';
import type Picomatch from 'picomatch';
import { fingerprint } from '../../infra/fingerprint.ts';
import type { Connector, DocumentAddress, DocumentRef, Skipped } from '../connector.ts';

export interface Scope {
  name: string;
  include?: string[];
  exclude?: string[];
}

/** A pattern without a slash matches at any depth, and one that names a folder matches all in it, as in .gitignore. */
function matcher(patterns: string[]): (path: string) => boolean {
  const globs = patterns.flatMap((pattern) => {
    // Titles often hold these signs, which picomatch would read as parts of a regular expression or as quoting.
    const bare = pattern.replace(/^\.?\/|\/$/g, '').replace(/(?<!\\)[()|+"]/g, '\\$&');
    const glob = bare.includes('/') || pattern.startsWith('/') ? bare : `**/${bare}`;
    return [glob, `${glob}/**`];
  });
  // Loaded only here, since every command syncs the notes, which have no patterns.
  const picomatch: typeof Picomatch = createRequire(import.meta.url)('picomatch');
  return picomatch(globs, { dot: true, nocase: true, nonegate: true });
}

/** Gives each of several documents with one path a mark of its key. One that the index has under that path keeps it. */
function tellApart(documents: DocumentRef[], owners: Map<string, string | undefined>): DocumentRef[] {
  const distinct = [...new Map(documents.map((document) => [document.key ?? document.id, document])).values()];
  const holders = new Map<string, DocumentRef>();
  for (const document of distinct)
    if (!holders.has(document.id) || owners.get(document.id) === document.key) holders.set(document.id, document);
  return distinct.map((document) => {
    if (holders.get(document.id) === document) return document;
    const mark = ` (${fingerprint(document.key ?? '')
      .replace(/\W/g, '')
      .slice(0, 6)})`;
    return { ...document, id: document.format ? document.id + mark : document.id.replace(/(\.\w+)?$/, `${mark}$1`) };
  });
}

/** Puts a connector's documents under its source's name, keeps equal titles apart, and applies `include` and `exclude`. */
export function scoped(connector: Connector, { name, include, exclude }: Scope): Connector {
  const [isIncluded, isExcluded] = [include ? matcher(include) : () => true, exclude ? matcher(exclude) : () => false];
  const isWanted = (path: string) => isIncluded(path) && !isExcluded(path);
  const outer = (path: string) => `${name}/${path}`;
  const inner = (location: string) => location.slice(name.length + 1);

  return {
    close: connector.close,
    concurrentReads: connector.concurrentReads,
    watch: (options) => connector.watch?.({ ...options, onChange: (path) => options.onChange(path && outer(path)) }),
    read: (document, signal) => connector.read({ ...document, id: inner(document.id) }, signal),

    async list(options) {
      const known = options.known.map((document) => ({ ...document, id: inner(document.id) }));
      const listing = await connector.list({ ...options, known, paths: options.paths?.map(inner) });
      const withdrawn = new Set(listing.withdrawn);
      for (const { id, key } of listing.documents) if (!isWanted(id)) withdrawn.add(key ?? id);
      const documents = tellApart(
        listing.documents.filter(({ id, key }) => !withdrawn.has(key ?? id)),
        new Map(known.map(({ id, key }) => [id, key])),
      );
      // A document that has moved is known to be gone from its old path, even if the listing broke off.
      const paths = new Map(documents.map(({ key, id }) => [key, id]));
      const hasMoved = ({ id, key }: DocumentAddress) => {
        const path = key === undefined ? undefined : paths.get(key);
        return path !== undefined && !`${id}/`.startsWith(`${path}/`);
      };
      const isUnwanted = ({ location, isKept, isPartial }: Skipped) =>
        isExcluded(location) || !(isKept || isPartial || isIncluded(location));
      return {
        ...listing,
        documents: documents.map((document) => ({ ...document, id: outer(document.id) })),
        skipped: listing.skipped
          .filter((one) => !isUnwanted(one))
          .map((one) => ({ ...one, location: outer(one.location) })),
        withdrawn: known.filter((one) => withdrawn.has(one.key ?? one.id) || hasMoved(one)).map(({ id }) => outer(id)),
      };
    },
  };
}

/** Whether `exclude` matches a location as a citation shows it, which may lie inside a ZIP file or bear a namesake's mark. */
export function excludedBy({ name, exclude }: Scope): (location: string) => boolean {
  const matches = exclude && matcher(exclude);
  return (location) => matches?.(location.slice(name.length + 1)) ?? false;
}

/** Leaves out the excluded locations that come about only after `scoped` has seen the listing. */
export const without = (connector: Connector, isExcluded: (location: string) => boolean): Connector => ({
  ...connector,
  async list(options) {
    const { documents, skipped, ...listing } = await connector.list(options);
    return {
      ...listing,
      documents: documents.filter(({ id }) => !isExcluded(id)),
      skipped: skipped.filter(({ location }) => !isExcluded(location)),
    };
  },
});
