import type { SourceError } from '../../knowledge/connector.ts';
import { hasStatus } from '../shared/request.ts';
import type { Api } from './api.ts';
import { toSourceError } from './errors.ts';
import { type Ancestor, ancestorList, readRestriction } from './schemas.ts';
import type { Page } from './space.ts';

/** `unchecked`: Confluence will not say. `undecided`: it could not be asked, as in an outage. */
export type Verdict = 'open' | 'restricted' | 'unchecked' | 'undecided';
type NoAnswer = 'unchecked' | 'undecided';

/** After this many failed requests in a row, no more are sent. */
const MAX_FAILURES_IN_A_ROW = 3;
/** A longer chain of parents is taken for a loop. */
const MAX_DEPTH = 250;
const WORST_FIRST = ['restricted', 'unchecked', 'undecided'] as const;

const worst = (verdicts: (Verdict | undefined)[]) => WORST_FIRST.find((one) => verdicts.includes(one)) ?? 'open';

const toVerdict = (isRestricted?: boolean): Verdict =>
  isRestricted === undefined ? 'unchecked' : isRestricted ? 'restricted' : 'open';

/**
 * Decides which pages of a space everybody in it may view, for one sync. A page does not show the restrictions that it
 * inherits, so everything above it is checked too. What the listing did not tell is asked for, once.
 */
export function createRestrictionCheck(api: Api, pages: Map<string, Page>, signal?: AbortSignal) {
  const verdicts = new Map<string, Verdict>();
  const titles = new Map<string, string>();
  const chainsByParent = new Map<string, Ancestor[] | NoAnswer>();
  const failures: SourceError[] = [];
  let failuresInARow = 0;
  for (const { id, isRestricted, ancestors = [] } of pages.values()) {
    if (isRestricted !== undefined) verdicts.set(id, toVerdict(isRestricted));
    for (const { id, title } of ancestors) if (title) titles.set(id, title);
  }

  async function ask<T>(request: () => Promise<T>): Promise<T | NoAnswer> {
    if (failuresInARow >= MAX_FAILURES_IN_A_ROW) return 'undecided';
    try {
      const answer = await request();
      failuresInARow = 0;
      return answer;
    } catch (error) {
      if (hasStatus(error, 400, 403, 404, 410)) return 'unchecked';
      failures.push(toSourceError(error));
      failuresInARow++;
      return 'undecided';
    }
  }

  /** The worst verdict on these pages or folders themselves. */
  async function checkAll(ids: string[]): Promise<Verdict> {
    for (const id of ids) {
      if (verdicts.has(id)) continue;
      if (recall(ids) === 'restricted') break;
      const path = `/rest/api/content/${encodeURIComponent(id)}/restriction/byOperation/read`;
      const query = { expand: 'restrictions.user,restrictions.group' };
      verdicts.set(id, await ask(() => api.get(path, query, readRestriction, signal).then(toVerdict)));
    }
    return recall(ids);
  }

  /** The worst verdict that has been reached on any of these, without a request. */
  const recall = (ids: string[]): Verdict => worst(ids.map((id) => verdicts.get(id)));

  /** What lies above a page. The search's list is believed only if it ends in the page's parent. */
  async function findAncestors({ id, ancestors, parentId }: Page, depth = 0): Promise<Ancestor[] | NoAnswer> {
    if (!parentId) return ancestors ?? (parentId === null ? [] : 'unchecked');
    if (ancestors?.at(-1)?.id === parentId) return ancestors;
    if (depth > MAX_DEPTH) return 'unchecked';
    const parent = pages.get(parentId);
    const fetchAbove = async () => {
      const path = `/api/v2/pages/${encodeURIComponent(id)}/ancestors`;
      const { results } = await api.get(path, { limit: `${MAX_DEPTH}` }, ancestorList, signal);
      return results.filter((one) => one.id !== parentId);
    };
    const above = chainsByParent.get(parentId) ?? (await (parent ? findAncestors(parent, depth + 1) : ask(fetchAbove)));
    chainsByParent.set(parentId, above);
    if (typeof above === 'string') return above;
    return [...above, { id: parentId }].map(({ id }) => ({
      id,
      title: pages.get(id)?.current?.title ?? titles.get(id),
    }));
  }

  async function checkPage(page: Page): Promise<{ verdict: Verdict; ancestors: Ancestor[] }> {
    const ids = new Set([page.id]);
    const gaps: NoAnswer[] = [];
    let ancestors: Ancestor[] = [];
    // The loop also visits what it adds, since one page's list may leave out something hidden that its parent's has.
    for (const id of ids) {
      const listed = pages.get(id);
      const above = listed ? await findAncestors(listed) : [];
      if (typeof above === 'string') gaps.push(above);
      else for (const ancestor of above) ids.add(ancestor.id);
      if (id === page.id && typeof above !== 'string') ancestors = above;
    }
    return { verdict: worst([...gaps, await checkAll([...ids])]), ancestors };
  }

  return { checkPage, checkAll, recall, failures };
}
