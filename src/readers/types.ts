export type Block =
  | { kind: 'heading'; level: number; text: string }
  /** A paragraph, list item or table row on one line, or code on several. With `alone`, it shares its passage with nothing. */
  | { kind: 'text'; text: string; page?: number; alone?: boolean };

/** What a reader makes of a file. All text is plain. */
export interface Content {
  title?: string;
  url?: string;
  date?: number;
  blocks: Block[];
}

export type Reader = (bytes: Buffer) => Content | Promise<Content>;
