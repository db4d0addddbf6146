import { SettingsError } from '../../errors.ts';
import { READERS_VERSION } from '../../readers/formats.ts';
import { parseWebUrl } from '../../text/text.ts';
import type { DocumentRef, Listing, Skipped } from '../connector.ts';
import type { SyncOptions } from '../types.ts';
import { storedTitle } from './prepare.ts';
import type { StoredDocument } from './stored.ts';

const EMPTY_SOURCE =
  'The source of the documents has turned up empty, so the index keeps what it had. If that is meant, run "newsdesk index --allow-empty".';

/** Stands in a report for the files that are not indexed while a listing says `holdNew`. */
export const HELD_FILES = 'all new files';

/** Notion exports a database twice: the rows of its current view, and all of them as `…_all.csv`. */
function withoutNotionViews(documents: DocumentRef[]): DocumentRef[] {
  const whole = documents.filter(({ id }) => id.endsWith('_all.csv') && /[\da-f]{32}_all\.csv$/.test(id));
  const views = new Set(whole.map(({ id }) => id.replace(/_all\.csv$/, '.csv')));
  return documents.filter(({ id }) => !views.has(id));
}

/** Whether what the index has of a document still bears the key, title and link that it is listed with. */
export const hasSameLabels = ({ key, title, url }: DocumentRef, old: StoredDocument) =>
  (key ?? null) === old.key &&
  (old.problem !== null || ((!title || storedTitle(title) === old.title) && (!url || parseWebUrl(url) === old.url)));

/** Compares a listing with the index. A document is removed only if the listing can be trusted to show that it is gone. */
export function planSync(
  { documents, skipped, holdNew, incomplete, withdrawn = [], mayBeEmpty }: Listing,
  stored: Map<string, StoredDocument>,
  { allowEmpty, isThorough }: SyncOptions,
  now: number,
): { outdated: DocumentRef[]; gone: string[]; skipped: Skipped[]; warning?: string } {
  const wanted = withoutNotionViews(documents).filter(({ id }) => !holdNew || stored.has(id));
  const present = new Set(wanted.map(({ id }) => id));
  const mustGo = new Set(withdrawn);
  const isWithdrawn = ({ location }: StoredDocument) => mustGo.has(location);
  const isSuspect =
    documents.length === 0 &&
    !(allowEmpty || mayBeEmpty || incomplete) &&
    [...stored.values()].some((old) => old.passages > 0 && !isWithdrawn(old));
  const kept = skipped.filter(({ isKept }) => isKept).map(({ location }) => `${location}/`);
  const isGone = ({ location }: StoredDocument) =>
    !(incomplete || isSuspect || present.has(location) || kept.some((path) => `${location}/`.startsWith(path)));
  const isOutdated = (document: DocumentRef) => {
    const old = stored.get(document.id);
    if (old?.stamp !== document.version || old.readers < READERS_VERSION || !hasSameLabels(document, old)) return true;
    return old.retryAt !== null && (isThorough || old.retryAt <= now);
  };
  return {
    outdated: wanted.filter(isOutdated),
    gone: [...stored.values()].filter((old) => isGone(old) || isWithdrawn(old)).map(({ location }) => location),
    skipped: holdNew ? [...skipped, { location: HELD_FILES, cause: holdNew }] : skipped,
    warning: isSuspect ? EMPTY_SOURCE : typeof incomplete === 'string' ? incomplete : undefined,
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
