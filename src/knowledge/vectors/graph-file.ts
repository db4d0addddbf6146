import { createHash, randomUUID } from 'node:crypto';
import { createReadStream } from 'node:fs';
import { readdir, rename, rm, stat, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import hnswlib, { type HierarchicalNSW } from 'hnswlib-node';
import { HOUR } from '../../infra/clock.ts';
import type { IndexMetadata } from '../index/metadata.ts';

const FILE = 'vectors.hnsw';

async function checksum(path: string): Promise<string> {
  const hash = createHash('sha1');
  for await (const piece of createReadStream(path, { highWaterMark: 1 << 20 })) hash.update(piece);
  return hash.digest('hex');
}

/** Loads the saved HNSW graph, unless it is missing, damaged or another model's. hnswlib would crash on a damaged one. */
export async function loadGraph(
  dataDir: string,
  metadata: IndexMetadata,
  model: string,
  dimensions: number,
): Promise<HierarchicalNSW | undefined> {
  const path = join(dataDir, FILE);
  try {
    if (metadata.get('graph') !== `${model} ${await checksum(path)}`) return undefined;
    const graph = new hnswlib.HierarchicalNSW('ip', dimensions);
    await graph.readIndex(path);
    return graph;
  } catch {
    return undefined;
  }
}

export async function saveGraph(
  dataDir: string,
  metadata: IndexMetadata,
  model: string,
  graph: HierarchicalNSW,
): Promise<void> {
  const partial = join(dataDir, `${FILE}.${randomUUID()}`);
  try {
    // Create the file first, because hnswlib would make it world-readable.
    await writeFile(partial, '', { mode: 0o600 });
    await graph.writeIndex(partial);
    // hnswlib reports success even when the disk is full.
    if ((await stat(partial)).size < graph.getCurrentCount() * graph.getNumDimensions() * 4) return;
    const sum = await checksum(partial);
    await rename(partial, join(dataDir, FILE));
    metadata.set('graph', `${model} ${sum}`);
  } finally {
    await rm(partial, { force: true });
    await removeLeftovers(dataDir);
  }
}

/** Deletes the half-written graph files of killed processes. */
async function removeLeftovers(dataDir: string): Promise<void> {
  for (const name of await readdir(dataDir)) {
    if (!name.startsWith(`${FILE}.`)) continue;
    const written = await stat(join(dataDir, name)).catch(() => undefined);
    if (written && Date.now() - written.mtimeMs > HOUR) await rm(join(dataDir, name), { force: true });
  }
}
