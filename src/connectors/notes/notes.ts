import { type Clock, DAY } from '../../infra/clock.ts';
import { joinKey, type Store } from '../../infra/storage/store/store.ts';

/** Something that a person said. The field `user` lets `erase` find it. */
export interface Statement {
  user: string;
  name: string;
  text: string;
}

/** What somebody told the bot to remember. */
export interface Note {
  /** People refer to it by this. It is never used again. */
  number: number;
  platform: string;
  channel: string;
  /** The id of the message that asked for it. */
  messageId: string;
  author: Omit<Statement, 'text'>;
  /** The question that opened the thread, if one did. */
  question?: Statement;
  statements: Statement[];
  at: number;
  url?: string;
  /** Who may see it: see `access/visibility.ts`. */
  audience: string;
}

/** The name and id of the source that holds the notes. */
export const NOTES = 'notes';
const COUNTER_TTL_MS = 100 * 365 * DAY;

/** Keeps the notes with the rest of the state, so that replicas share them, and backups and `erase` reach them. */
export function createNotes(store: Store, clock: Clock) {
  const table = store.table<Note>('note');
  const key = ({ platform, channel, messageId }: Omit<Note, 'number' | 'at'>) => joinKey(platform, channel, messageId);
  return {
    /** Oldest first. */
    list: async () => (await table.entries()).map(([, note]) => note).sort((a, b) => a.number - b.number),

    /** A message that is handled twice adds one note. */
    async add(draft: Omit<Note, 'number' | 'at'>): Promise<Note> {
      const note = (await table.get(key(draft))) ?? {
        ...draft,
        number: await store.table('counter').increment(NOTES, 1, COUNTER_TTL_MS),
        at: clock.now(),
      };
      await table.set(key(note), note);
      return note;
    },

    remove: (note: Note) => table.delete(key(note)),
  };
}

export type Notes = ReturnType<typeof createNotes>;

/** "Note 3 by Ana, 2026-03-02". */
export const noteTitle = ({ number, author, at }: Note) =>
  `Note ${number} by ${author.name}, ${new Date(at).toISOString().slice(0, 10)}`;
