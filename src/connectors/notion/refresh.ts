import { errorCode } from '../../errors.ts';
import { DAY, MINUTE } from '../../infra/clock.ts';
import { fingerprint, hashContent } from '../../infra/fingerprint.ts';
import { type Api, isItemFailure } from './api.ts';
import type { Cache, PageRecord } from './cache.ts';
import { fetchContent } from './content.ts';
import { renderHead } from './properties.ts';
import type { Page } from './schemas.ts';

/** Edits through the API or in a synced block may not move `last_edited_time`, so every page is read again this often. */
const MAX_AGE_MS = DAY;
/** After this many reads in a row that found Notion down, the listing leaves the remaining reads to the shared sync. */
const MAX_OUTAGES_IN_A_ROW = 3;

/** Resolves with a page's version and children, or with undefined if the page has gone. */
export type Refresh = (page: Page) => Promise<Pick<PageRecord, 'version' | 'children' | 'isPartial'> | undefined>;

/** Reads the pages that may have changed into the cache, for the sync that started at `now`. */
export function createRefresh(api: Api, cache: Cache, now: number): Refresh {
  let outages = 0;

  return async (page) => {
    const stamp = fingerprint(`${page.last_edited_time} ${renderHead(page)}`);
    const old = cache.loadRecord(page.id);
    // The edit time is rounded down to the minute, so a read within that minute may have missed a later edit.
    if (old?.stamp === stamp && old.readAt >= page.last_edited_time + MINUTE && now - old.readAt < MAX_AGE_MS)
      return old;

    // With a version that the index cannot have, the shared sync tries the page itself, and reports it if that fails.
    const unread = { version: `unread ${now}`, children: old?.children ?? [], isPartial: false };
    cache.dropText(page.id);
    if (outages >= MAX_OUTAGES_IN_A_ROW) return unread;
    try {
      const content = await fetchContent(api, page);
      outages = 0;
      if (!content) {
        // Search goes on listing a deleted page for a while.
        const current = await api.page(page.id);
        return current && !current.in_trash ? unread : undefined;
      }
      const { text, ...rest } = content;
      const record = { ...rest, stamp, readAt: now, version: hashContent(text) };
      cache.save(page.id, record, text);
      return record;
    } catch (error) {
      if (!isItemFailure(error)) throw error;
      if (errorCode(error) === 'unavailable') outages++;
      return unread;
    }
  };
}
