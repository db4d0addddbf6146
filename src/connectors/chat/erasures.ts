import { fingerprint } from '../../infra/fingerprint.ts';
import { joinKey, type Store } from '../../infra/storage/store/store.ts';
import type { ChatMessage } from './reader.ts';

/** For each erased user or channel, the time up to which its messages stay out of the index. */
const markerTable = (store: Store) => store.table<number>('chat-erased');

/** A hash stands for the id, so that the store does not hold it and `erase` does not delete the marker. */
const markOf = (kind: 'user' | 'channel', id: string) => fingerprint(`${kind} ${id}`);

/** Keeps what a user or channel has said until `now` out of every replica's index. */
export const markErased = (store: Store, kind: 'user' | 'channel', id: string, now: number) =>
  markerTable(store).set(markOf(kind, id), now);

/** A document's key is its thread's id, and the time of the last erasure before it was first read. */
export const threadOf = (key = '') => key.split(' ')[0] ?? '';

/** What has been erased of one channel, given as in "slack:C0123", and who wrote in each of its threads. */
export function createErasures(store: Store, address: string) {
  const [platform = '', channel = ''] = address.split(':');
  const markers = markerTable(store);
  const authors = store.table<string[]>('chat-authors');
  const authorsKey = (thread: string) => joinKey(platform, channel, thread);
  const ownMark = markOf('channel', channel);

  return {
    /** Loads all erasures at once, so that a listing can check each thread without asking the store. */
    async snapshot() {
      const times = new Map(await markers.entries());
      const latestOf = (marks: Iterable<string>) =>
        [...marks].reduce((latest, mark) => Math.max(latest, times.get(mark) ?? 0), times.get(ownMark) ?? 0);
      const latest = latestOf(times.keys());
      const written = new Map(latest > 0 ? await authors.entries(authorsKey('')) : []);
      return {
        newKey: (thread: string) => `${thread} ${latest}`,
        channelErasedAt: latestOf([]),
        isErased: ({ user, at }: ChatMessage) => at <= latestOf([markOf('user', user)]),
        /** Whether a document may hold what has since been erased. With its authors unknown, any erasure counts. */
        isAffected(key = ''): boolean {
          const marks = written.get(authorsKey(threadOf(key)));
          return (marks ? latestOf(marks) : latest) > Number(key.split(' ')[1]);
        },
      };
    },

    /** Asks the store anew, because a sync may take hours. */
    async withoutErased<T extends Pick<ChatMessage, 'user' | 'at'>>(messages: T[]): Promise<T[]> {
      const users = [...new Set(messages.map(({ user }) => user))];
      const [ofChannel = 0, ...ofUsers] = await Promise.all(
        [ownMark, ...users.map((user) => markOf('user', user))].map((mark) => markers.get(mark)),
      );
      return messages.filter(({ user, at }) => at > Math.max(ofChannel, ofUsers[users.indexOf(user)] ?? 0));
    },

    /** Earlier authors stay on record, since another replica may still have their messages. */
    async addAuthors(thread: string, users: string[]): Promise<void> {
      const before = await authors.get(authorsKey(thread));
      const marks = new Set([...(before ?? []), ...users.map((user) => markOf('user', user))]);
      if (marks.size !== before?.length) await authors.set(authorsKey(thread), [...marks]);
    },

    dropAuthors: (thread: string) => authors.delete(authorsKey(thread)),
  };
}

export type ErasureSnapshot = Awaited<ReturnType<ReturnType<typeof createErasures>['snapshot']>>;
