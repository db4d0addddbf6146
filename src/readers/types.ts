export type Block =
  /** `url` and `date` are for a section that is a record of its own, and hold for the passages under it. */
  | { kind: 'heading'; level: number; text: string; url?: string; date?: number }
  /** A paragraph, list item or table row on one line, or code on several. With `alone`, it starts a new passage. */
  | { kind: 'text'; text: string; page?: number; alone?: boolean };

/** What a reader extracts from a file, as plain text. */
export interface Content {
  title?: string;
  url?: string;
  date?: number;
  /** Words by which the whole document is found, such as the tags in its front matter. */
  keywords?: string[];
  blocks: Block[];
  /** The pages, counted from 1, whose text is a picture. Only OCR can read them. */
  scannedPages?: number[];
  /** What else a person would see and the reader could not read, each as a clause: "its attachment a.bin is not read". */
  unread?: string[];
}

/** A reader refuses a file with an error whose message completes "Skipped X: …". */
export type Reader = (bytes: Buffer) => Content | Promise<Content>;
