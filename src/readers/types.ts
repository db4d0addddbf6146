export type Block =
  | { kind: 'heading'; level: number; text: string }
  /** A paragraph, list item or table row on one line, or code on several. With `alone`, it starts a new passage. */
  | { kind: 'text'; text: string; page?: number; alone?: boolean };

/** What a reader extracts from a file, as plain text. */
export interface Content {
  title?: string;
  url?: string;
  date?: number;
  blocks: Block[];
}

export type Reader = (bytes: Buffer) => Content | Promise<Content>;
