export interface Passage {
  /** The path below the corpus folder, with forward slashes. */
  location: string;
  /** The document's title. */
  title: string;
  /** The headings above the passage, outermost first, without the title. */
  headings: string[];
  text: string;
  score: number;
  page?: number;
  /** Where a person can open it, if anywhere. */
  url?: string;
  /** When the document was written or last changed, in milliseconds since 1970. */
  date: number;
}

export interface SearchOptions {
  limit?: number;
}

export interface Finding {
  /** Best first. */
  passages: Passage[];
  /** False when there is no embedding model, or it failed. */
  usedVectors: boolean;
  /** Present only when the documents answer: the plain text that does, and the one of `passages` it comes from. */
  quote?: { text: string; passage: Passage };
}

export interface IndexReport {
  documents: number;
  passages: number;
  added: number;
  changed: number;
  removed: number;
  skipped: { location: string; cause: string }[];
  /** The embedding model in use, or null when the search is by keyword alone. */
  embeddingModel: string | null;
  /** Plain sentences for the operator, such as why there are no vectors. */
  notices: string[];
}

export interface Progress {
  task: string;
  done: number;
  total?: number;
}

export interface SyncOptions {
  onProgress?(progress: Progress): void;
  signal?: AbortSignal;
}

export interface Knowledge {
  /** Brings the index up to date. Cheap when nothing changed; calls that overlap share one run. */
  sync(options?: SyncOptions): Promise<IndexReport>;
  /** During the first `sync` this waits until the text is indexed, but never for a download or for vectors. */
  search(query: string, options?: SearchOptions): Promise<Passage[]>;
  /** Searches, and decides whether what it found answers the question. */
  lookUp(question: string, options?: SearchOptions): Promise<Finding>;
}
