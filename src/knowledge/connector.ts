/** A document as its connector lists it. */
export interface DocumentRef {
  /** A path with forward slashes, which citations show. Its extension chooses the reader. */
  id: string;
  /** Changes whenever the content may have. A document is read only when this differs from what the index has. */
  version: string;
  /** In milliseconds since 1970. */
  modified: number;
  bytes: number;
}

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
  /** Where the documents are, and whether that is only a default. The name is empty for a sample that anything may replace. */
  origin?: { name: string; isDefault: boolean };
  /** The reason why new documents must not be indexed for now, if there is one. */
  holdNew?: string;
}

/** Where documents come from, such as a folder. Reading formats, indexing and deleting are the same for all. */
export interface Connector {
  /** Lists every document. It must reject if it cannot, because whatever is missing from a listing is deleted. */
  list(signal?: AbortSignal): Promise<Listing>;
  /** Rejects with an error whose message completes "Skipped X: …". */
  read(id: string, signal?: AbortSignal): Promise<Uint8Array>;
  /** The URL at which a person can open a document, if it has one. */
  link(id: string): string | undefined;
}
