import type { TaskOptions } from '../infra/progress.ts';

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

/** In milliseconds since 1970. With neither end, it means that newer is better. */
export interface Period {
  from?: number;
  to?: number;
}

export interface SearchOptions {
  limit?: number;
  /** The id and name of the channel that asks. Without them, no restricted folder is searched. */
  channel?: string[];
  /** Earlier words of the conversation. They help to rank, and count for nothing in deciding whether there is an answer. */
  context?: string;
  /** Prefers documents of this period. */
  period?: Period;
  /** Gives vectors more weight than usual. */
  favourMeaning?: boolean;
}

export interface LookUpResult {
  /** Best first. */
  passages: Passage[];
  /** False when there is no embedding model, or it failed. */
  usedVectors: boolean;
  /** Present only when the documents answer: the plain text that does, and the one of `passages` it comes from. */
  quote?: { text: string; passage: Passage };
}

export interface TextReport {
  documents: number;
  passages: number;
  added: number;
  changed: number;
  removed: number;
  skipped: { location: string; cause: string }[];
  /** Files that were read in a legacy code page, which may have been guessed wrongly. */
  notUnicode: string[];
}

export interface VectorReport {
  /** The embedding model in use, or null when the search is by keyword alone. */
  embeddingModel: string | null;
  /** Plain sentences for the operator, such as why there are no vectors. */
  notices: string[];
}

/** Each kind of sync is cheap when nothing changed, and calls that overlap share one run. */
export interface Knowledge {
  syncText(options?: TaskOptions): Promise<TextReport>;
  /** Apart from the text, so that a deleted file never waits for a download or a slow provider. */
  syncVectors(options?: TaskOptions): Promise<VectorReport>;
  /** Both, in turn. */
  sync(options?: TaskOptions): Promise<TextReport & VectorReport>;
  /** Waits for the first sync of the text if that is under way, but never for vectors. */
  search(query: string, options?: SearchOptions): Promise<Passage[]>;
  /** Searches, and decides whether what it found answers the question. */
  lookUp(question: string, options?: SearchOptions): Promise<LookUpResult>;
  /** A passage on the very subject of a headline. It goes by keywords, and waits for nothing. */
  related(headline: string, options?: SearchOptions): Promise<Passage | undefined>;
}
