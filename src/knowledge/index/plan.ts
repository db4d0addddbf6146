import { SettingsError } from '../../errors.ts';
import { READERS_VERSION } from '../../readers/formats.ts';
import type { DocumentRef, Listing, Skipped } from '../connector.ts';
import type { SyncOptions } from '../types.ts';
import type { StoredDocument } from './documents.ts';

const EMPTY_SOURCE =
  'The folder of documents has turned up empty, so the index keeps what it had. If that is meant, run "newsdesk index --allow-empty".';

/** Notion exports a database twice: the rows of its current view, and all of them as `…_all.csv`. */
function withoutNotionViews(documents: DocumentRef[]): DocumentRef[] {
  const views = new Set(
    documents.flatMap(({ id }) => (/[\da-f]{32}_all\.csv$/.test(id) ? id.replace(/_all\.csv$/, '.csv') : [])),
  );
  return documents.filter(({ id }) => !views.has(id));
}

/** Compares a listing with the index. A document is removed only if the listing can be trusted to show that it is gone. */
export function planSync(
  { documents, skipped, holdNew }: Listing,
  stored: Map<string, StoredDocument>,
  { allowEmpty, isThorough }: SyncOptions,
  now: number,
): { outdated: DocumentRef[]; gone: string[]; skipped: Skipped[]; warning?: string } {
  if (documents.length === 0 && !allowEmpty && [...stored.values()].some(({ passages }) => passages > 0))
    return { outdated: [], gone: [], skipped, warning: EMPTY_SOURCE };

  const wanted = withoutNotionViews(documents).filter(({ id }) => !holdNew || stored.has(id));
  const present = new Set(wanted.map(({ id }) => id));
  const kept = skipped.filter(({ isKept }) => isKept).map(({ location }) => `${location}/`);
  const isOutdated = ({ id, version }: DocumentRef) => {
    const old = stored.get(id);
    if (old?.stamp !== version || old.readers < READERS_VERSION) return true;
    return old.retryAt !== null && (isThorough || old.retryAt <= now);
  };
  return {
    outdated: wanted.filter(isOutdated),
    gone: [...stored.keys()].filter((id) => !present.has(id) && !kept.some((path) => `${id}/`.startsWith(path))),
    skipped: holdNew ? [...skipped, { location: 'all new files', cause: holdNew }] : skipped,
  };
}

/**
 * Refuses to replace an index by a folder that nobody chose, as when a command is run without the bot's settings.
 * `recorded` is the index's origin: empty for the built-in guide, and undefined in format 1, which kept none.
 */
export function checkOrigin({ origin }: Listing, recorded: string | undefined, gone: number, stored: number): void {
  if (!origin?.isDefault || recorded === '' || recorded === origin.name) return;
  if (gone === 0 || (recorded === undefined && gone < stored / 2)) return;
  throw new SettingsError(
    `The index in DATA_DIR was made from ${recorded ?? 'another folder'}, and CORPUS_DIR is not set. Set it to that folder, or to the one that should replace it.`,
  );
}
