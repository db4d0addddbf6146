import type { Viewer } from '../access/visibility.ts';
import type { TaskOptions } from '../infra/progress.ts';
import type { Skipped, WatchOptions } from './connector.ts';
import type { SourceSync } from './sources/sources.ts';

export interface Passage {
  /** The path below the corpus folder, or a source's name and the path in it, with forward slashes. */
  location: string;
  /** The document's title. */
  title: string;
  /** The headings above the passage, outermost first, without the title. */
  headings: string[];
  text: string;
  score: number;
  page?: number;
  /** The URL at which a person can open it, if it has one. */
  url?: string;
  /** When the document was written or last changed, in milliseconds since 1970. It is 0 if that is not known. */
  date: number;
  /** Only some channels may see it. */
  isRestricted?: boolean;
}

/** Neighbouring passages of one document, joined in the document's order. */
export interface Excerpt extends Passage {
  /** What belongs with the text and is not in it, as a sentence, such as "6 more steps follow under Setup." */
  omitted?: string;
}

/** A page that is worth opening. */
export type RelatedPage = Pick<Passage, 'title' | 'location' | 'url'>;

/** A date range in milliseconds since 1970. An empty one means "prefer newer documents". */
export interface Period {
  from?: number;
  to?: number;
}

export interface SearchOptions extends Viewer {
  limit?: number;
  /** Earlier text of the conversation. It affects ranking, but not the decision whether there is an answer. */
  context?: string;
  /** Prefers documents of this period. */
  period?: Period;
  /** Gives vectors more weight than usual. */
  favourVectors?: boolean;
  /** The most text that a model's prompt has room for. Without it, no excerpts are made. */
  maxChars?: number;
}

export interface LookUpResult {
  /** Best first. */
  passages: Passage[];
  /** What to put in a model's prompt, best first. */
  excerpts: Excerpt[];
  /** The pages closest to the question, best first. Empty when nothing is close. */
  related: RelatedPage[];
  /** False when there is no embedding model, or it failed. */
  usedVectors: boolean;
  /** The first sync is still under way, so documents may be missing. */
  isIndexing?: boolean;
  /** The plain text that answers the question, and the passage that it is from. Absent when unsure; `confidence` is 0 at that limit. */
  quote?: { text: string; passage: Passage; omitted?: string; confidence: number };
}

export interface SyncOptions extends TaskOptions {
  /** Removes every document if the source is empty. Otherwise that is taken for a mishap, such as a missing mount. */
  allowEmpty?: boolean;
  /** Also does the slow work that no answer should wait for: remote sources, OCR, and files that took too long before. */
  isThorough?: boolean;
  /** Runs OCR as part of a source's sync. */
  readsScans?: boolean;
  /** Looks only at and below these locations, which a watch has reported. `skipped` and `notUnicode` may cover no more. */
  paths?: string[];
}

export interface TextReport {
  documents: number;
  passages: number;
  added: number;
  changed: number;
  removed: number;
  skipped: Skipped[];
  /** Says that the source has turned up empty, and its documents were kept. */
  warning?: string;
  /** Files that were read in a legacy code page, which may have been guessed wrongly. */
  notUnicode: string[];
}

export interface SourceStatus extends Pick<TextReport, 'documents' | 'passages' | 'warning'> {
  name: string;
  type: string;
  /** When a sync last ran to its end, in ISO 8601. */
  lastSuccess: string | null;
  /** Why the latest sync failed, and what to do about it. */
  error?: string;
  remedy?: string;
}

export interface VectorReport {
  /** The embedding model in use, or null when the search is by keyword alone. */
  embeddingModel: string | null;
  /** Plain sentences for the operator, such as why there are no vectors. */
  notices: string[];
}

/** Each kind of sync is cheap when nothing changed, and calls may overlap. */
export interface Knowledge {
  /** The sources beside CORPUS_DIR. */
  sources: SourceSync[];
  /** Deletes what is stored of sources that are no longer set. They are hidden in any case. Resolves with how many documents. */
  dropRemovedSources(): Promise<number>;
  /** Overwrites what deleted documents have left behind: their terms and their vectors. */
  purge(): void;
  /** Whether a viewer sees any document that others do not. */
  seesRestricted(viewer: Viewer): boolean;
  /** Every channel, by id or name, to which some document is restricted. */
  restrictedChannels(): string[];
  /** Syncs CORPUS_DIR. */
  syncText(options?: SyncOptions): Promise<TextReport>;
  /** Reports changes in CORPUS_DIR from the next `syncText` on. */
  watch(options: WatchOptions): void;
  /** Runs OCR on scanned pages, for the next `syncText` to index. Resolves with whether there were any. */
  syncScans(options?: TaskOptions): Promise<boolean>;
  /** Embeds the text that is there by now. It is separate, so that removing a deleted file never waits for a model download or a slow provider. */
  syncVectors(options?: TaskOptions): Promise<VectorReport>;
  /** Syncs CORPUS_DIR and the local sources, or with `isThorough` all sources, and then the vectors. It reports their sum. */
  sync(options?: SyncOptions): Promise<TextReport & VectorReport & { sources: SourceStatus[] }>;
  /** Waits a moment for the first sync of the text if that is under way, but never for vectors. */
  search(query: string, options?: SearchOptions): Promise<Passage[]>;
  /** Searches, and decides whether what it found answers the question. */
  lookUp(question: string, options?: SearchOptions): Promise<LookUpResult>;
  /** Reads a document, or the section under one of its headings. Empty if there is none that the channel may see. */
  read(location: string, options: Viewer & { section?: string; maxChars: number }): Promise<Excerpt[]>;
  /** A passage on the same subject as a news headline. It uses keywords only, and does not wait for a sync. */
  related(headline: string, options?: SearchOptions): Promise<Passage | undefined>;
}
