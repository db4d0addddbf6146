import { randomUUID } from 'node:crypto';
import { closeSync, openSync, readSync, renameSync } from 'node:fs';
import { readdir, rm, stat, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { crc32 } from 'node:zlib';
import { createYielder } from '../../infra/async/yielder.ts';
import { HOUR } from '../../infra/clock.ts';
import type { IndexMetadata } from '../index/metadata.ts';
import type { Graph } from './hnswlib.ts';

const FILE = 'vectors.hnsw';

/**
 * hnswlib would crash on a damaged file. A CRC notices damage as well as a hash does, in a fraction of the time. The reads
 * block, because at the start each turn of the event loop waits behind the walk of the folder.
 */
async function checksum(path: string): Promise<number> {
  const [file, buffer, yieldIfDue] = [openSync(path, 'r'), Buffer.allocUnsafe(1 << 18), createYielder()];
  try {
    let sum = 0;
    for (let bytes = readSync(file, buffer); bytes > 0; bytes = readSync(file, buffer)) {
      sum = crc32(buffer.subarray(0, bytes), sum);
      await yieldIfDue();
    }
    return sum;
  } finally {
    closeSync(file);
  }
}

/** The saved HNSW graph of one model. The database records its checksum, and the id up to which it has every vector. */
export function graphFile(dataDir: string, metadata: IndexMetadata, model: string) {
  const path = join(dataDir, FILE);

  async function read(graph: Graph, record = '{}'): Promise<{ graph: Graph; through: number } | undefined> {
    const saved = JSON.parse(record);
    if (saved.model !== model || saved.checksum !== (await checksum(path))) return undefined;
    await graph.readIndex(path);
    return graph.getCurrentCount() === saved.count ? { graph, through: saved.through } : undefined;
  }

  /** Undefined if the file is missing, damaged or another model's. */
  async function load(createGraph: () => Graph): ReturnType<typeof read> {
    const record = metadata.get('graph');
    const saved = await read(createGraph(), record).catch(() => undefined);
    // Another process may have replaced the file meanwhile.
    return saved || record === metadata.get('graph') ? saved : load(createGraph);
  }

  async function save(graph: Graph, through: number): Promise<void> {
    const partial = `${path}.${randomUUID()}`;
    const count = graph.getCurrentCount();
    try {
      // Create the file first, because hnswlib would make it world-readable.
      await writeFile(partial, '', { mode: 0o600 });
      await graph.writeIndex(partial);
      // hnswlib reports success even when the disk is full.
      if ((await stat(partial)).size < count * graph.getNumDimensions() * 4) return;
      const record = JSON.stringify({ model, through, count, checksum: await checksum(partial) });
      // Nothing runs between these two, since a kill there costs a rebuild.
      renameSync(partial, path);
      metadata.set('graph', record);
    } finally {
      await rm(partial, { force: true });
      await removeLeftovers(dataDir);
    }
  }

  return { load, save };
}

/** Deletes the half-written graph files of killed processes. */
async function removeLeftovers(dataDir: string): Promise<void> {
  for (const name of await readdir(dataDir)) {
    if (!name.startsWith(`${FILE}.`)) continue;
    const written = await stat(join(dataDir, name)).catch(() => undefined);
    if (written && Date.now() - written.mtimeMs > HOUR) await rm(join(dataDir, name), { force: true });
  }
}
