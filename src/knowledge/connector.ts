import { type ErrorCode, NewsdeskError } from '../errors.ts';
import type { TaskOptions } from '../infra/progress.ts';

/** A document as its connector lists it. */
export interface DocumentRef {
  /** A path with forward slashes, which citations show and `include` matches. Its extension chooses the reader. */
  id: string;
  /** Changes whenever the content may have. A document is read only when this differs from what the index has. */
  version: string;
  /** In milliseconds since 1970, or 0 if it is not known. */
  modified: number;
  /** Its size, if the listing tells. */
  bytes?: number;
  /** The service's own id, where the path is only made of titles. Documents with one path and different keys stay apart. */
  key?: string;
  /** The extension that chooses the reader, where the path has none: "md", "html". */
  format?: string;
  /** The title and link to cite, in the place of any that the content has. */
  title?: string;
  url?: string;
  /** Who may see it, unless the source's `channels` say otherwise. See `access/visibility.ts`. By default, everybody. */
  audience?: string;
}

/** What is needed to read a document. */
export type DocumentAddress = Pick<DocumentRef, 'id' | 'key'>;

export interface Skipped {
  location: string;
  /** Completes "Skipped X: …". */
  cause: string;
  /** The failure may pass, so what the index has of it, or of anything below it, stays. */
  isKept?: boolean;
  /** The rest of the document was read. */
  isPartial?: boolean;
}

export interface Listing {
  documents: DocumentRef[];
  /** What could not be listed, and why. */
  skipped: Skipped[];
  /**
   * Why the listing did not run to its end. What it has is indexed, and nothing is deleted for being absent. An error
   * fails the sync. A sentence, such as one about a page limit, is only a warning.
   */
  incomplete?: string | Error;
  /** The keys or ids of documents that must go whatever else happened, because they are restricted or known to be deleted. */
  withdrawn?: string[];
  /** An empty listing is the truth here, and not a sign of a mishap. */
  mayBeEmpty?: boolean;
  /** Where the documents are, and whether that is only a default. The name is empty for a sample that anything may replace. */
  origin?: { name: string; isDefault: boolean };
  /** The reason why new documents must not be indexed for now, if there is one. */
  holdNew?: string;
}

export interface ListOptions extends TaskOptions {
  /** What the index has of this connector. */
  known: (DocumentAddress & Pick<DocumentRef, 'version' | 'title' | 'url'>)[];
  /** Lists only what lies at or below these paths. Only a connector that has reported them through `watch` gets any. */
  paths?: string[];
}

export interface WatchOptions {
  /** Something at or below a path may have changed. The empty path stands for everything. */
  onChange(path: string): void;
  /** The system allows no more watches, so some changes go unreported. */
  onLimit(): void;
  /** Ends the watch. */
  signal: AbortSignal;
}

/** Where documents come from, such as a folder. Reading formats, indexing and deleting are the same for all. */
export interface Connector {
  /** Lists every document. If it cannot, it rejects or sets `incomplete`, because whatever is missing is deleted. */
  list(options: ListOptions): Promise<Listing>;
  /**
   * Rejects with an error whose message completes "Skipped X: …". A few reads run at once. OCR may ask for a PDF or a
   * picture later, in a process that has not listed yet.
   */
  read(document: DocumentAddress & Pick<DocumentRef, 'format'>, signal?: AbortSignal): Promise<Uint8Array>;
  /** How many reads may run at once, if more than a service would bear. */
  concurrentReads?: number;
  /** Reports changes from the next listing on. It may miss some, so full listings are still needed now and then. */
  watch?(options: WatchOptions): void;
  /** The URL at which a person can open a document, if that depends on a setting and so cannot be stored. */
  link?(id: string): string | undefined;
  /** Releases what a sync has used, such as a child process. The connector may be used again afterwards. */
  close?(): void;
}

/** The connector of a source in newsdesk.yaml. */
export interface SourceConnector extends Connector {
  /** Checks with a request or two that the source can be reached and read. Rejects with a SourceError. */
  test(signal?: AbortSignal): Promise<void>;
}

/** A failure of a source, with what the operator can do about it. The codes `auth` and `unavailable` end a sync early. */
export class SourceError extends NewsdeskError {
  readonly remedy: string;

  constructor(message: string, { remedy, ...options }: { code: ErrorCode; remedy: string; cause?: unknown }) {
    super(message, options);
    this.remedy = remedy;
  }
}
