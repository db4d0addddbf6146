import { mkdirSync, readdirSync, readFileSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { z } from 'zod';

const recordSchema = z.object({
  /** A hash of what the listing said of the page when it was read: its edit time, title and properties. */
  stamp: z.string(),
  readAt: z.number(),
  /** A hash of its text. */
  version: z.string(),
  children: z.array(z.object({ kind: z.enum(['page', 'database']), id: z.string() })),
  isPartial: z.boolean(),
});

export type PageRecord = z.output<typeof recordSchema>;

/** What cannot be loaded is missing from the cache, which only costs a request. */
function orMissing<T>(load: () => T): T | undefined {
  try {
    return load();
  } catch {
    return undefined;
  }
}

/**
 * What is known of each page from its last read, in a file of its own, so that a killed sync loses none of it. A listing
 * reads pages to find their children. Their text waits here for the index, and is neither fetched twice nor held in memory.
 */
export function createCache(cacheDir: string) {
  const [records, texts] = [join(cacheDir, 'pages'), join(cacheDir, 'texts')];

  function write(folder: string, id: string, content: string): void {
    mkdirSync(folder, { recursive: true, mode: 0o700 });
    const path = join(folder, id);
    writeFileSync(`${path}.tmp`, content);
    renameSync(`${path}.tmp`, path);
  }

  return {
    loadRecord: (id: string) =>
      orMissing(() => recordSchema.parse(JSON.parse(readFileSync(join(records, id), 'utf8')))),
    loadText: (id: string) => orMissing(() => readFileSync(join(texts, id))),

    save(id: string, record: PageRecord, text: string): void {
      write(texts, id, text);
      write(records, id, JSON.stringify(record));
    },

    dropText: (id: string) => rmSync(join(texts, id), { force: true }),
    dropTexts: () => rmSync(texts, { recursive: true, force: true }),

    dropRecords(isGone: (id: string) => boolean): void {
      for (const id of orMissing(() => readdirSync(records)) ?? []) if (isGone(id)) rmSync(join(records, id));
    },
  };
}

export type Cache = ReturnType<typeof createCache>;
