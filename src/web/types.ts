/** Every string is plain text, and the URL is http or https. */
export interface WebResult {
  title: string;
  url: string;
  snippet: string;
  /** ISO 8601. */
  publishedAt?: string;
}

export interface WebQuery {
  limit?: number;
  /** Ask for recent news, not for pages in general. */
  news?: boolean;
  signal?: AbortSignal;
}

export interface WebSearch {
  /** The providers that are on, in the order in which they are tried. */
  readonly providers: string[];
  /** If every provider fails, rejects with a NewsdeskError that names each cause. An empty result is not an error. */
  search(query: string, options?: WebQuery): Promise<{ provider: string; results: WebResult[] }>;
}
