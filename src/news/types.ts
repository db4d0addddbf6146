import type { Article } from './article.ts';
import type { StorySnapshot } from './story-cache.ts';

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
  articles: { title: string; url: string; source: string; summary: string; revisedAt?: string }[];
}

export interface NewsQuery {
  /** One of `categories()`. Without it, all of them. */
  category?: string;
  topic?: string;
  limit?: number;
  /** The topic may hold restricted words, so it is sent to no search service. */
  storedOnly?: boolean;
  /** Outlets, by address or name, and words to keep out. */
  muted?: string[];
  /** A filter, applied before `limit`. */
  accept?(story: Story): boolean;
}

/** A feed that somebody added from chat. Its address is untrusted, and its articles mix with no others. */
export interface FollowedFeed {
  url: string;
  /** Outsiders read the channel, so not even the hosts of ALLOW_PRIVATE_HOSTS may be opened. */
  isPublicOnly?: boolean;
}

/** What digests and alerts ask beyond a reader's query. */
export interface StoryQuery extends NewsQuery {
  /** Reads this feed alone. */
  feed?: FollowedFeed;
  /** Looks back at least to this time, even beyond NEWS_MAX_AGE_HOURS. */
  since?: number;
  /** Whether the readers have had an article. A story that they have had is left out unless it has developed. */
  wasShown?(article: Article): 'as it is' | 'before its revision' | undefined;
  /** Leaves out offers, puzzle hints and the like, which otherwise come last. */
  skipsJunk?: boolean;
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
  stories(query: StoryQuery): Promise<NewsResult>;
  /** Fetches a feed now, and resolves with its name. Rejects with the cause if it cannot be read. */
  probe(feed: FollowedFeed): Promise<string>;
  /** Fetches a followed feed if it is due, so that no item passes through it unseen between two digests. */
  poll(feed: FollowedFeed): Promise<void>;
  /** Waits for polls still running after `stories` returned. Call it before exit, or slow feeds are never stored. */
  waitForPolls(): Promise<void>;
  /** The stories of every feed as they are stored, best first, and the rating lists that rated them. */
  snapshot(): Promise<Pick<StorySnapshot, 'stories' | 'lists'>>;
  /** The badge of any URL. */
  badgeFor(url: string): Promise<Badge>;
}
