import { errorMessage } from '../../errors.ts';
import { hashContent } from '../../infra/fingerprint.ts';
import type { TaskOptions } from '../../infra/progress.ts';
import type { Database } from '../../infra/storage/database.ts';
import { isPicture } from '../../readers/formats.ts';
import { hasOcr, INSTALL_OCR, recognisePage } from '../../readers/ocr.ts';
import type { Connector } from '../connector.ts';
import { namePages } from './recognised.ts';

type Waiting = { location: string; key: string | null; hash: string; pages: string };

/** Runs OCR on a source's pages that wait for it. The text is kept by the hash of the file, so no page is recognised twice. */
export function createScans(db: Database, source: string, connector: Pick<Connector, 'read'>) {
  const selectWaiting = db.prepare<[string], Waiting>(
    'SELECT location, key, hash, scanned_pages AS pages FROM documents INDEXED BY documents_scanned WHERE source = ? AND scanned_pages IS NOT NULL AND hash IS NOT NULL AND readers > 0',
  );
  const selectPages = db
    .prepare<[string], [number, string]>('SELECT page, text FROM recognised_pages WHERE hash = ?')
    .raw();
  const insertPage = db.prepare('INSERT OR REPLACE INTO recognised_pages VALUES (?, ?, ?)');
  const markOutdated = db.prepare('UPDATE documents SET readers = 0 WHERE location = ?');
  const selectUnused = db
    .prepare<[], string>(
      'SELECT DISTINCT hash FROM recognised_pages WHERE hash NOT IN (SELECT hash FROM documents WHERE hash IS NOT NULL)',
    )
    .pluck();
  const deletePages = db.prepare('DELETE FROM recognised_pages WHERE hash = ?');
  /** Why OCR failed, by the hash of the file. It is tried again at the next start. */
  const failures = new Map<string, string>();

  const recognised = (hash: string) => new Map(selectPages.all(hash));

  async function recognise({ location, key, hash, ...waiting }: Waiting, { signal, onProgress }: TaskOptions) {
    const pages: number[] = JSON.parse(waiting.pages);
    const known = recognised(hash);
    const file = await connector.read({ id: location, key: key ?? undefined }, signal);
    // A file that has changed is first read again.
    if (hashContent(file) !== hash) return;
    for (const [done, page] of pages.entries()) {
      if (known.has(page)) continue;
      onProgress?.({ task: `Recognising the text of ${location}`, done, total: pages.length });
      try {
        insertPage.run(hash, page, await recognisePage(file, isPicture(location) ? undefined : page, signal));
      } catch (error) {
        signal?.throwIfAborted();
        failures.set(hash, errorMessage(error));
      }
    }
    markOutdated.run(location);
  }

  return {
    recognised,

    /** Deletes the text of files that are gone. */
    prune(): void {
      for (const hash of selectUnused.all()) deletePages.run(hash);
    },

    /** Recognises every waiting page, and marks its document to be read again. Resolves with whether there was any. */
    async sync(options: TaskOptions): Promise<boolean> {
      // A folder may hold thousands of pictures, which are not fetched again and again while there is no OCR.
      if (!selectWaiting.get(source) || !hasOcr()) return false;
      const waiting = selectWaiting.all(source).filter(({ hash }) => !failures.has(hash));
      if (waiting.length === 0) return false;
      for (const one of waiting) {
        await recognise(one, options).catch((error) => {
          options.signal?.throwIfAborted();
          failures.set(one.hash, errorMessage(error));
        });
      }
      return true;
    },

    /** Returns a function that says why a document's scanned pages are not read yet. */
    explainWaiting() {
      let isInstalled: boolean | undefined;
      return (location: string, hash: string | null, pages: number[]): string => {
        isInstalled ??= hasOcr();
        const what = isPicture(location) ? 'it is a picture' : `it has scanned text on ${namePages(pages)}`;
        if (!isInstalled) return `${what}, which needs OCR: ${INSTALL_OCR}`;
        const failure = failures.get(hash ?? '');
        return `${what}, ${failure ? `and ${failure}` : 'which the running bot or "newsdesk index" reads by OCR'}`;
      };
    },
  };
}

export type Scans = ReturnType<typeof createScans>;
