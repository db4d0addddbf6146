/** How well a story is sourced. It says nothing about truth or politics. */
export interface Badge {
  level: 'reliable' | 'mixed' | 'caution' | 'satire' | 'unrated';
  /** Plain sentences. The first is short enough to stand beside the badge. */
  reasons: string[];
  /** Signals such as 'clickbait'. */
  flags: string[];
}

/** One event. Every string is plain text from a feed, and every URL is http or https. */
export interface Story {
  title: string;
  url: string;
  /** The outlet's name. */
  source: string;
  /** ISO 8601. */
  publishedAt: string | null;
  summary: string;
  badge: Badge;
  /** How many independent outlets report it. */
  outlets: number;
  /** Every article of the story, the lead first. */
  articles: { title: string; url: string; source: string; summary: string }[];
}

export interface NewsQuery {
  /** One of `categories()`. Without it, all of them. */
  category?: string;
  topic?: string;
  limit?: number;
  /** The topic may hold restricted words, so it is sent to no search service. */
  storedOnly?: boolean;
  /** A filter, applied before `limit`. */
  accept?(story: Story): boolean;
}

export interface NewsResult {
  stories: Story[];
  /** Plain sentences for the reader, such as which sources could not be reached, or why there are no stories. */
  notices: string[];
  /** The names of the sources that could not be reached, or have not answered yet. */
  unreachable: string[];
}

export interface News {
  categories(): string[];
  /** The category that a person means by a word ("Tech", "business"), if any. */
  parseCategory(word: string): string | undefined;
  /** Fetches the feeds that are due. Cheap when none is, so it may be called every minute. */
  refresh(signal?: AbortSignal): Promise<void>;
  /** Reads from the store, and refreshes first only when the store is stale. */
  stories(query: NewsQuery): Promise<NewsResult>;
  /** Waits for polls still running after `stories` returned. Call it before exit, or slow feeds are never stored. */
  waitForPolls(): Promise<void>;
  /** The badge of any URL. */
  badgeFor(url: string): Promise<Badge>;
}
