import PQueue from 'p-queue';
import { errorCode, errorMessage } from '../../errors.ts';
import type { ListOptions } from '../../knowledge/connector.ts';
import { type Api, isItemFailure, isRefusal } from './api.ts';
import { pageTitle } from './properties.ts';
import type { Refresh } from './refresh.ts';
import { type ListResult, type Page, type Parent, pageSchema } from './schemas.ts';
import { CUT_SHORT, type Tree } from './tree.ts';

const CONCURRENT_REQUESTS = 3;

/** Databases go first, since one query answers for a hundred rows. Blocks go last, when the pages that hold them are known. */
const KINDS_IN_ORDER = ['database', 'data_source', 'page', 'block'] as const;
type Kind = (typeof KINDS_IN_ORDER)[number];

/** Runs a few tasks at once. After a failure it starts no more, and rejects when those that run have ended. */
async function forEach<T>(items: T[], task: (item: T) => Promise<void>): Promise<void> {
  const failures: unknown[] = [];
  const run = (item: T) => async () => failures.length > 0 || task(item).catch((error) => failures.push(error));
  await new PQueue({ concurrency: CONCURRENT_REQUESTS }).addAll(items.map(run));
  if (failures.length > 0) throw failures[0];
}

/**
 * Finds everything that is shared with the connection. Search is neither complete nor immediate, so it is only the
 * start: the children and the parent of whatever is found are asked for too, and so is every page that the index has.
 */
export async function crawl(api: Api, refresh: Refresh, { known, onProgress }: ListOptions): Promise<Tree> {
  const tree: Tree = { nodes: new Map(), errors: new Map(), isSearchCut: false };
  const { nodes, errors } = tree;
  const seen = new Set<string>();
  const wanted = new Map<string, Kind>();
  /** The page whose Markdown names each child, or null if several do. */
  const namedBy = new Map<string, string | null>();
  /** For each block, such as a column, a page or database inside it. `namedBy` then gives the block's page without a request. */
  const blockChildren = new Map<string, string>();

  /** Notes that a parent must be asked for, and returns its id. */
  function followParent({ id: child, parent }: { id: string; parent?: Parent }): string | undefined {
    for (const kind of KINDS_IN_ORDER) {
      const id = parent?.[`${kind}_id`];
      if (!id) continue;
      if (kind === 'block') blockChildren.set(id, child);
      wanted.set(id, kind);
      return id;
    }
    return undefined;
  }

  async function addPage(page: Page): Promise<void> {
    const content = page.in_trash ? undefined : await refresh(page);
    if (!content) return;
    for (const { id, kind } of content.children) {
      wanted.set(id, kind);
      namedBy.set(id, namedBy.has(id) && namedBy.get(id) !== page.id ? null : page.id);
    }
    nodes.set(page.id, {
      title: pageTitle(page),
      parent: followParent(page),
      page: { version: content.version, url: page.url, modified: page.last_edited_time, isPartial: content.isPartial },
    });
    onProgress?.({ task: 'Finding pages', done: nodes.size });
  }

  const addResults = (results: ListResult[]) =>
    forEach(results, async (result) => {
      if (seen.has(result.id)) return;
      // Search and the rows of a wiki also hold data sources.
      if (result.object !== 'page') return void followParent(result);
      const { data: page } = pageSchema.safeParse(result);
      if (!page) return void wanted.set(result.id, 'page');
      seen.add(page.id);
      await addPage(page);
    });

  /** Runs a step whose failure is reported for one item, unless Notion as a whole has stopped answering. */
  async function attempt(id: string, step: () => Promise<void>): Promise<void> {
    try {
      await step();
    } catch (error) {
      if (!isItemFailure(error)) throw error;
      if (errorCode(error) === 'unavailable') await api.checkToken();
      errors.set(id, errorMessage(error));
    }
  }

  async function visit(id: string, kind: Kind): Promise<void> {
    if (kind === 'page') {
      const page = await api.page(id);
      if (page) await addPage(page);
    } else if (kind === 'database') {
      const database = await api.database(id);
      if (!database || database.in_trash) return;
      nodes.set(id, { title: database.title || 'Untitled', parent: followParent({ ...database, id }) });
      for (const source of database.data_sources) {
        if (source.id !== id) nodes.set(source.id, { parent: id });
        seen.add(source.id);
        await attempt(id, async () => {
          if (await api.query(source.id, addResults)) errors.set(id, CUT_SHORT);
        });
      }
    } else {
      const holder = namedBy.get(blockChildren.get(id) ?? '');
      const place = holder ? { id, parent: { page_id: holder } } : await api.place(kind, id);
      if (place) nodes.set(id, { parent: followParent(place) });
    }
  }

  tree.isSearchCut = await api.search('page', addResults);
  // A database that is shared by itself is named by no page, and search may not have its rows yet.
  await api.search('data_source', addResults).catch((error) => {
    if (!isRefusal(error)) throw error;
  });
  for (const { key } of known) if (key) wanted.set(key, 'page');

  while (wanted.size > 0) {
    const all = [...wanted];
    const first = KINDS_IN_ORDER.find((one) => all.some(([, kind]) => kind === one));
    await forEach(
      all.filter(([, kind]) => kind === first),
      async ([id, kind]) => {
        wanted.delete(id);
        if (seen.has(id)) return;
        seen.add(id);
        await attempt(id, () => visit(id, kind));
      },
    );
  }
  return tree;
}
