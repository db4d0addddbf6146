import type { DocumentRef, Listing, ListOptions, Skipped } from '../../knowledge/connector.ts';
import { pathSegment } from '../shared/request.ts';

/** A page, a database, or something without a title that lies between two of them, such as a column. */
interface TreeNode {
  title?: string;
  parent?: string;
  page?: Pick<DocumentRef, 'version' | 'url' | 'modified'> & { isPartial: boolean };
}

/** What is shared with the connection, by id. An id that is in neither map is deleted or not shared. */
export interface Tree {
  nodes: Map<string, TreeNode>;
  /** Why an item could not be fetched, or a database's rows not all be listed. */
  errors: Map<string, string>;
  isSearchCut: boolean;
}

export const CUT_SHORT = 'Notion cut the list short, as it does at 10,000 results, so new pages may be missing';

/** Lists the pages of a tree, under paths made of the titles above them. */
export function listTree({ nodes, errors, isSearchCut }: Tree, known: ListOptions['known']): Listing {
  const storedPaths = new Map(known.map(({ key, id }) => [key, id]));

  /** Undefined if something above could not be fetched. A shorter path will not do, since it could slip past `exclude`. */
  function findPath(id: string | undefined, below: string[] = []): string[] | undefined {
    if (!id || below.includes(id)) return [];
    const node = nodes.get(id);
    if (!node && !errors.has(id)) return [];
    const above = node && findPath(node.parent, [...below, id]);
    if (!above) return storedPaths.get(id)?.split('/');
    return node.title === undefined ? above : [...above, pathSegment(node.title)];
  }

  const documents: DocumentRef[] = [];
  const skipped: Skipped[] = isSearchCut ? [{ location: 'the rest of the search', cause: CUT_SHORT }] : [];
  for (const [key, { title = '', page }] of nodes) {
    if (!page) continue;
    const { isPartial, ...rest } = page;
    const id = findPath(key)?.join('/');
    if (id) documents.push({ ...rest, id, key, title, format: 'md' });
    else skipped.push({ location: pathSegment(title), cause: 'what lies above it in Notion could not be read' });
    if (id && isPartial) skipped.push({ location: id, cause: 'Notion did not send some of its blocks', isPartial });
  }
  for (const [id, cause] of errors)
    skipped.push({ location: findPath(id)?.join('/') ?? id, cause, ...(storedPaths.has(id) && { isKept: true }) });
  const withdrawn = known.flatMap(({ key }) => (key && !nodes.has(key) && !errors.has(key) ? key : []));
  return { documents, skipped, withdrawn };
}
