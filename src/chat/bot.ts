import { listsChannel } from '../access/channels.ts';
import { fingerprint } from '../infra/fingerprint.ts';
import type { JobQueues, Workers } from '../infra/jobs/types.ts';
import { withLogId } from '../infra/log.ts';
import type { Store } from '../infra/storage/store/store.ts';
import { maskMessage } from '../text/mask.ts';
import { memoryAddresses } from './conversation.ts';
import { findQuestion } from './help-channel.ts';
import { createJobRunner, type JobRunnerDeps } from './job-runner.ts';
import { createJobStore, jobKey, threadKey } from './job-store.ts';
import { MAX_MESSAGE_CHARS } from './limits.ts';
import { type Adapter, isOverheard, type Message, postKey } from './types.ts';

/** The bot on one platform. */
export interface Bot extends Omit<JobQueues, 'enqueue'> {
  /** Stores a message, and resolves before any work on it. Duplicates are dropped. */
  receive(message: Message): Promise<void>;
  /** Re-enqueues the accepted jobs that are unfinished, as after a crash or a storage outage. */
  resume(): Promise<void>;
}

interface BotDeps extends JobRunnerDeps {
  /** The channels, by id or name, in which questions need no mention. */
  helpChannels?: string[];
  /** Whether this is a replica that cannot reach the others, because Redis is down. */
  isCutOff?: () => boolean;
  workers: Workers;
  store: Store;
}

/** A message's correlation id for logs: the same in every process, and short enough to search for. */
const logId = (message: Message) => fingerprint(postKey(message)).slice(0, 8);
const forStorage = (text: string) => maskMessage(text.slice(0, 2 * MAX_MESSAGE_CHARS));

export function createBot(adapter: Adapter, deps: BotDeps): Bot {
  const { helpChannels = [], memory, workers, store, clock, log } = deps;
  const jobs = createJobStore(store, clock);
  const run = createJobRunner(adapter, jobs, deps);

  /** A quick test, so that the talk in threads that the bot has no part in is never stored. */
  async function isInThread(message: Message): Promise<boolean> {
    if (await jobs.next(threadKey(message))) return true;
    return (await Promise.all(memoryAddresses(message).map(memory.load))).some(Boolean);
  }

  /** A quick test, so that chatter and the talk in other channels is never stored. */
  async function isHelpQuestion(message: Message): Promise<boolean> {
    if (!findQuestion(message)) return false;
    const name = listsChannel(helpChannels, [message.channel])
      ? message.channel
      : (await adapter.describe?.(message))?.name;
    return name !== undefined && listsChannel(helpChannels, [name]);
  }

  const queues = workers.queues(`Answering on ${adapter.platform}`, async (thread, signal) => {
    const job = await jobs.next(thread);
    if (!job) return false;
    await withLogId(logId(job.message), () => run(job, signal));
    await jobs.remove(job);
    return true;
  });
  const enqueue = (message: Message) => queues.enqueue(threadKey(message), jobKey(message));

  return {
    idle: queues.idle,
    stop: queues.stop,

    async receive({ isCopy, ...given }) {
      if (given.isUnaddressed && !(await (isOverheard(given) ? isHelpQuestion(given) : isInThread(given)))) return;
      const attachments = given.attachments?.map((one) => ({ ...one, text: one.text && forStorage(one.text) }));
      const message = {
        ...given,
        text: forStorage(given.text),
        title: given.title && forStorage(given.title),
        attachments,
      };
      if (await jobs.isAnswered(message)) return;
      // While Redis is down, replicas cannot detect duplicates, so only the one that got the original event answers.
      if (isCopy && deps.isCutOff?.()) return;
      const { platform, channel, thread, id: messageId } = message;
      log.debug({ id: logId(message), platform, channel, thread, messageId }, 'Message received');
      await jobs.add(message);
      // Enqueued even for a duplicate, since the replica that stored the message may have died before enqueuing it.
      await enqueue(message);
    },

    async resume() {
      for (const { message } of await jobs.list(adapter.platform)) await enqueue(message);
    },
  };
}
