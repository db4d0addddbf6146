import { setTimeout } from 'node:timers/promises';
import { createYielder } from '../../infra/async/yielder.ts';
import type { IndexMetadata } from '../index/metadata.ts';
import { graphFile } from './graph-file.ts';
import { type Graph, loadHnswlib } from './hnswlib.ts';
import { bestOf, type IdFilter, type Neighbour, scan, type VectorPage } from './scan.ts';
import type { VectorTable } from './table.ts';

const M = 16;
const EF_CONSTRUCTION = 64;
const EF_SEARCH = 400;
/** The tail joins the graph when it has this many vectors, or this share of the graph's. */
const [MAX_TAIL, MAX_TAIL_SHARE] = [2048, 1 / 8];
/** The index is made anew when more than this share of its vectors have been deleted. */
const MAX_DELETED_SHARE = 1 / 4;
/** About how fast a graph is saved. */
const SAVED_VECTORS_PER_MS = 400;

interface IndexDeps {
  table: VectorTable;
  metadata: IndexMetadata;
  dataDir: string;
}

/**
 * Finds nearest vectors in memory. An HNSW graph has those up to some id, and the newer ones, the tail, are scanned.
 * So an edit changes neither the graph nor its file. Without hnswlib-node, every vector is in the tail.
 */
export function createVectorIndex({ table, metadata, dataDir }: IndexDeps, model: string) {
  const Hnsw = loadHnswlib();
  const file = graphFile(dataDir, metadata, model);
  const yieldIfDue = createYielder();

  let dimensions = 0;
  let graph: Graph | undefined;
  /** The last id in the graph, and in its file. */
  let [through, savedThrough] = [0, 0];
  let tail: VectorPage[] = [];

  const lastId = () => tail.at(-1)?.ids.at(-1) ?? through;
  const tailSize = () => tail.reduce((sum, { ids }) => sum + ids.length, 0);

  /** Adds the vectors above `id` to `target`, and returns the last id. Adding a vector again is harmless. */
  async function grow(target: Graph, id: number, signal?: AbortSignal): Promise<number> {
    const point = Array.from({ length: dimensions }, () => 0.5);
    let [last, room] = [id, 0];
    for (const { ids, values } of table.pagesAfter(id)) {
      if (room < ids.length) {
        room = Math.max(ids.length, table.count(last));
        target.resizeIndex(target.getCurrentCount() + room);
      }
      room -= ids.length;
      for (const [row, label] of ids.entries()) {
        signal?.throwIfAborted();
        for (let i = 0; i < dimensions; i++) point[i] = values[row * dimensions + i] as number;
        target.addPoint(point, label);
        last = label;
        await yieldIfDue();
      }
    }
    return last;
  }

  function use(next: Graph, last: number): void {
    // The garbage collector does not know how large a graph is, and would keep the old one for long.
    if (graph !== next) graph?.initIndex(1);
    next.setEf(EF_SEARCH);
    [graph, through, tail] = [next, last, []];
  }

  /** Searches go on in the old index meanwhile. */
  async function rebuild(signal?: AbortSignal): Promise<void> {
    if (Hnsw instanceof Error) return readTail(0);
    const next = new Hnsw('ip', dimensions);
    next.initIndex(1, M, EF_CONSTRUCTION);
    use(next, await grow(next, 0, signal));
    savedThrough = 0;
  }

  async function readTail(afterId: number): Promise<void> {
    const next = tail.filter(({ ids }) => (ids.at(-1) as number) <= afterId);
    for (const page of table.pagesAfter(afterId)) {
      next.push(page);
      await yieldIfDue();
    }
    tail = next;
  }

  /**
   * Whether the passages stay unchanged for as long as a save takes. While they are being written a save is wasted, and
   * each change brings another update.
   */
  async function isQuiet(vectors: number, signal?: AbortSignal): Promise<boolean> {
    const revision = metadata.revision();
    const end = performance.now() + vectors / SAVED_VECTORS_PER_MS;
    while (metadata.revision() === revision && performance.now() < end) await setTimeout(10, undefined, { signal });
    return metadata.revision() === revision;
  }

  return {
    lastId,

    /** Takes in the table's new vectors. */
    async update(hasDeleted: boolean, signal?: AbortSignal): Promise<void> {
      dimensions ||= table.dimensions();
      if (dimensions === 0) return;
      if (!graph && !(Hnsw instanceof Error)) {
        const saved = await file.load(() => new Hnsw('ip', dimensions));
        if (saved) use(saved.graph, saved.through);
        else await rebuild(signal);
        savedThrough = saved?.through ?? 0;
      }
      const added = table.count(lastId());
      if (graph && tailSize() + added > Math.min(MAX_TAIL, graph.getCurrentCount() * MAX_TAIL_SHARE))
        use(graph, await grow(graph, through, signal));
      // The last page is read again with what follows it, so that many small edits do not leave many small pages.
      else if (added > 0) await readTail(tail.at(-2)?.ids.at(-1) ?? through);

      const size = (graph?.getCurrentCount() ?? 0) + tailSize();
      const isSaveDue = through > savedThrough && (await isQuiet(size, signal));
      const isStale = (hasDeleted || isSaveDue) && table.count() < size * (1 - MAX_DELETED_SHARE);
      if (isStale) await rebuild(signal);
      if (!graph || !(isSaveDue || isStale)) return;
      await file.save(graph, through);
      savedThrough = through;
    },

    /** The nearest vectors, best first. Some may have been deleted since. */
    async search(query: Float32Array, limit: number, allows?: IdFilter): Promise<Neighbour[]> {
      // A graph that is growing already has some of the tail.
      const [last, count] = [through, graph?.getCurrentCount() ?? 0];
      const found = count > 0 ? graph?.searchKnn(Array.from(query), Math.min(limit, count), allows) : undefined;
      const inGraph = found?.neighbors.map((id, i) => ({ id, score: 1 - (found.distances[i] as number) })) ?? [];
      const inTail = await scan(tail, query, limit, allows);
      return bestOf(
        [...inGraph.filter(({ id }) => id <= last || !inTail.some((one) => one.id === id)), ...inTail],
        limit,
      );
    },
  };
}
