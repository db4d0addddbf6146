import { createRequire } from 'node:module';

/** The part of hnswlib-node that is used. It is declared here so that the source builds without the package. */
export interface Graph {
  /** Also frees what the graph held. */
  initIndex(capacity: number, m?: number, efConstruction?: number): void;
  resizeIndex(capacity: number): void;
  readIndex(path: string): Promise<unknown>;
  writeIndex(path: string): Promise<unknown>;
  setEf(ef: number): void;
  addPoint(point: number[], label: number): void;
  searchKnn(
    query: number[],
    limit: number,
    filter?: (label: number) => boolean,
  ): { neighbors: number[]; distances: number[] };
  getCurrentCount(): number;
  getNumDimensions(): number;
}

type GraphClass = new (space: 'ip', dimensions: number) => Graph;

let loaded: GraphClass | Error | undefined;

/** hnswlib-node's graph, or why there is none. The package is optional, because installing it needs a compiler. */
export function loadHnswlib(): GraphClass | Error {
  try {
    loaded ??= createRequire(import.meta.url)('hnswlib-node').HierarchicalNSW as GraphClass;
  } catch (error) {
    loaded = error as Error;
  }
  return loaded;
}
