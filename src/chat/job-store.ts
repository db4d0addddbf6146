import { LRUCache } from 'lru-cache';
import { type Clock, DAY, SECOND } from '../infra/clock.ts';
import { joinKey, type Store } from '../infra/storage/store/store.ts';
import type { Outcome } from './ask.ts';
import { isOverheard, type Message, postKey } from './types.ts';

/** The stored state of a message, from when it is accepted until its reply is sent. */
export interface Job {
  message: Message;
  accepted: number;
  /** About how many jobs were waiting when it was accepted. */
  waiting: number;
  /** The number of attempts so far, without those that ended in the wait for the model. */
  starts: number;
  /** It has passed the limits and waited for the model, and the platform may show that. */
  hasWaited?: boolean;
  /** Stored before it is sent, so that a retry or another replica sends the same reply. */
  outcome?: Outcome & { at: number };
}

/** How long message ids are kept for deduplication. It is long, because editing a message delivers it again. */
const SEEN_TTL_MS = 30 * DAY;
const JOB_TTL_MS = 7 * DAY;
/** Counting visits every job, so one count serves for a second, or for this many messages. */
const USES_PER_COUNT = 100;

/** Whether an earlier attempt may have left a sign on the platform. */
export const wasBegun = ({ starts, hasWaited }: Job) => starts > 0 || Boolean(hasWaited);

export const threadKey = ({ platform, channel, conversation, thread, id }: Message) =>
  joinKey(platform, channel, conversation ?? thread ?? id, '');
/** A message comes a second time, as a job of its own, with the button for a web search or when an edit adds a mention. */
export const jobKey = (message: Message) =>
  threadKey(message) + joinKey(message.id) + (message.wantsWeb ? '/web' : isOverheard(message) ? '/overheard' : '');

/** The messages that await a reply, and the ids of those that have one. */
export function createJobStore(store: Store, clock: Clock) {
  const jobs = store.table<Job>('job');
  const seen = store.table<true>('seen');
  const order = new Intl.Collator('en', { numeric: true });
  /** For each thread with many jobs, the keys of its next ones. They are in reverse order, so that `pop` takes the earliest. */
  const upcoming = new LRUCache<string, string[]>({ max: 1000 });
  let count: { size: Promise<number>; at: number; uses: number } | undefined;

  function countJobs(): Promise<number> {
    if (!count || clock.now() - count.at >= SECOND || ++count.uses >= USES_PER_COUNT)
      count = { size: jobs.size(), at: clock.now(), uses: 0 };
    return count.size;
  }

  return {
    /** Does nothing if the message has a job already. */
    async add(message: Message): Promise<void> {
      const job = { message, accepted: clock.now(), waiting: await countJobs(), starts: 0 };
      await jobs.setIfAbsent(jobKey(message), job, JOB_TTL_MS);
    },
    save: (job: Job) => jobs.set(jobKey(job.message), job, JOB_TTL_MS),
    remove: ({ message }: Job) => jobs.delete(jobKey(message)),

    /** The earliest job of a thread. */
    async next(thread: string): Promise<Job | undefined> {
      const keys = upcoming.get(thread) ?? [];
      for (let key = keys.at(-1); key; key = keys.at(-1)) {
        const job = await jobs.get(key);
        if (job) return job;
        keys.pop();
      }
      const all = (await jobs.entries(thread)).sort(([, a], [, b]) => order.compare(a.message.id, b.message.id));
      // Listing a long thread for each job would take quadratic time. Its first tenth is kept, since a message that
      // arrives out of order belongs near the end.
      const kept = all.slice(0, Math.floor(all.length / 10)).map(([key]) => key);
      upcoming.set(thread, kept.length > 0 ? kept.reverse() : undefined);
      return all[0]?.[1];
    },

    /** A platform's jobs, in the order in which they were accepted. */
    list: async (platform: string): Promise<Job[]> =>
      (await jobs.entries(joinKey(platform, ''))).map(([, job]) => job).sort((a, b) => a.accepted - b.accepted),

    isAnswered: async (message: Message) => Boolean(await seen.get(postKey(message))),
    markAnswered: (message: Message) => seen.set(postKey(message), true, SEEN_TTL_MS),
  };
}

export type JobStore = ReturnType<typeof createJobStore>;
