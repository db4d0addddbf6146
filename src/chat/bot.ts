import { listsChannel } from '../access/channels.ts';
import { UsageError } from '../errors.ts';
import { type Clock, DAY } from '../infra/clock.ts';
import { fingerprint } from '../infra/fingerprint.ts';
import type { JobQueues, Workers } from '../infra/jobs/types.ts';
import { keepOutOfLog, type Log, withLogId } from '../infra/log.ts';
import { recordMetric } from '../infra/metrics.ts';
import { explainStorageFailure } from '../infra/storage/failures.ts';
import { joinKey, type Store } from '../infra/storage/store/store.ts';
import type { Conversation, Memory } from '../memory/memory.ts';
import { maskMessage } from '../text/mask.ts';
import { escapeMarkdown } from '../text/text.ts';
import type { Outcome } from './ask.ts';
import { continuesConversation, memoryAddresses } from './conversation.ts';
import { deliver } from './deliver.ts';
import { findQuestion, type Volunteer } from './help-channel.ts';
import { type Limits, MAX_MESSAGE_CHARS } from './limits.ts';
import type { Respond } from './respond.ts';
import { type Adapter, isOverheard, type Message, type Progress, postKey, type Turn } from './types.ts';

/** The bot on one platform. */
export interface Bot extends Omit<JobQueues, 'enqueue'> {
  /** Stores a message, and resolves before any work on it. Duplicates are dropped. */
  receive(message: Message): Promise<void>;
  /** Re-enqueues the accepted jobs that are unfinished, as after a crash or a storage outage. */
  resume(): Promise<void>;
}

/** The stored state of a message, from when it is accepted until its reply is sent. */
interface Job {
  message: Message;
  accepted: number;
  /** How many jobs were waiting when it was accepted. */
  waiting: number;
  /** The number of attempts so far. */
  starts: number;
  /** Stored before it is sent, so that a retry or another replica sends the same reply. */
  outcome?: Outcome & { at: number };
}

interface BotDeps {
  respond: Respond;
  volunteer?: Volunteer;
  /** The channels, by id or name, in which questions need no mention. */
  helpChannels?: string[];
  limits: Limits;
  memory: Memory;
  workers: Workers;
  store: Store;
  clock: Clock;
  log: Log;
}

/** How long message ids are kept for deduplication. It is long, because editing a message delivers it again. */
const SEEN_TTL_MS = 30 * DAY;
const JOB_TTL_MS = 7 * DAY;
/** After this many unfinished attempts, a message is assumed to crash the process, and gets an apology instead. */
const MAX_STARTS = 3;

const SORRY = 'Sorry, something went wrong on my side. Please try again.';
const SILENT: Progress = { step() {}, draft() {} };

const threadKey = ({ platform, channel, conversation, thread, id }: Message) =>
  joinKey(platform, channel, conversation ?? thread ?? id, '');
/** A message comes a second time, as a job of its own, with the button for a web search or when an edit adds a mention. */
const jobKey = (message: Message) =>
  threadKey(message) + joinKey(message.id) + (message.wantsWeb ? '/web' : isOverheard(message) ? '/overheard' : '');
/** A message's correlation id for logs: the same in every process, and short enough to search for. */
const logId = (message: Message) => fingerprint(postKey(message)).slice(0, 8);
const forStorage = (text: string) => maskMessage(text.slice(0, 2 * MAX_MESSAGE_CHARS));
const textOutcome = (text: string): Outcome => ({ reply: { markdown: escapeMarkdown(text) } });

export function createBot(adapter: Adapter, deps: BotDeps): Bot {
  const { respond, volunteer, helpChannels = [], limits, memory, workers, store, clock, log } = deps;
  const jobs = store.table<Job>('job');
  const seen = store.table<true>('seen');
  const order = new Intl.Collator('en', { numeric: true });

  function apologise(error: unknown): Outcome {
    if (error instanceof UsageError) return textOutcome(error.message);
    const storage = explainStorageFailure(error);
    log.error({ err: error }, 'Message not answered');
    return textOutcome(
      storage
        ? 'Sorry, I cannot use my storage just now, so nothing was changed. The log tells the operator why.'
        : SORRY,
    );
  }

  async function decide({ message, accepted, waiting, starts }: Job, turn: Turn): Promise<Outcome> {
    const refusal = starts >= MAX_STARTS ? SORRY : await limits(message, waiting, accepted);
    // A retry shows no progress, because the earlier attempt may have left a draft and there must not be two.
    return refusal ? textOutcome(refusal) : respond(message, adapter, starts > 0 ? SILENT : turn).catch(apologise);
  }

  /** Saves a conversation under its own name, and under each of the bot's posts from which somebody could go on. */
  async function remember(message: Message, anchors: string[], conversation: Conversation): Promise<void> {
    const own = message.conversation ?? message.thread;
    if (own) await memory.save({ ...message, thread: own }, conversation);
    // A conversation that spans threads is found from any of them, and a copy of it would outlast `forget`.
    const copy = message.conversation ? { remarks: [], stories: conversation.stories } : conversation;
    for (const thread of anchors) await memory.save({ ...message, thread }, copy);
  }

  /** A quick test, so that the talk in threads that the bot has no part in is never stored. */
  async function isInThread(message: Message): Promise<boolean> {
    if ((await jobs.entries(threadKey(message))).length > 0) return true;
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

  /** Works out the answer to an overheard question before any sign of the bot shows. Whatever goes wrong, it stays silent. */
  async function prepareOverheard(job: Job): Promise<Job | undefined> {
    const { message, accepted, waiting, starts } = job;
    if (job.outcome) return job;
    if (starts >= MAX_STARTS || (await limits(message, waiting, accepted))) return undefined;
    keepOutOfLog(message.text);
    await jobs.set(jobKey(message), { ...job, starts: starts + 1 }, JOB_TTL_MS);
    const outcome = await volunteer?.(message, adapter).catch(
      (err) => void log.error({ err }, 'Question not considered'),
    );
    return outcome && { ...job, outcome: { ...outcome, at: clock.now() } };
  }

  /** The job, if it is to get a reply. */
  async function admit(job: Job): Promise<Job | undefined> {
    const { message, starts } = job;
    if (await seen.get(postKey(message))) return undefined;
    if (isOverheard(message)) return prepareOverheard(job);
    return !message.isUnaddressed || starts > 0 || (await continuesConversation(message, adapter, memory))
      ? job
      : undefined;
  }

  async function work(job: Job): Promise<void> {
    const { message, accepted, starts } = job;
    const save = (outcome?: Job['outcome']) =>
      jobs.set(jobKey(message), { ...job, starts: starts + 1, outcome }, JOB_TTL_MS);
    keepOutOfLog(message.text);
    log.debug({ waitedMs: clock.now() - accepted, attempt: starts + 1 }, 'Work started');
    await save(job.outcome);
    const turn = adapter.begin(message);
    const outcome = job.outcome ?? { ...(await decide(job, turn)), at: clock.now() };
    await save(outcome);
    try {
      const { reply, conversation, at } = outcome;
      const { anchors } = await deliver(turn, { reply, key: postKey(message), at }, starts > 0, { clock, log });
      if (conversation) await remember(message, anchors, conversation);
      const answered = { platform: message.platform, ms: clock.now() - accepted };
      recordMetric({ kind: 'answer', ...answered });
      log.info({ ...answered, channel: message.channel }, 'Answered a message.');
    } catch (error) {
      log.error({ err: error, platform: message.platform, channel: message.channel }, 'Reply not delivered');
    }
  }

  const queues = workers.queues(`Answering on ${adapter.platform}`, async (queueKey) => {
    const [job] = (await jobs.entries(queueKey))
      .map(([, job]) => job)
      .sort((a, b) => order.compare(a.message.id, b.message.id));
    if (!job) return false;
    await withLogId(logId(job.message), async () => {
      const admitted = await admit(job);
      // A message that is passed over is not marked as seen, since an edit may yet add a mention to it.
      if (!admitted) return;
      await work(admitted);
      await seen.set(postKey(job.message), true, SEEN_TTL_MS);
    });
    await jobs.delete(jobKey(job.message));
    return true;
  });

  return {
    idle: queues.idle,
    stop: queues.stop,

    async receive(given) {
      if (given.isUnaddressed && !(await (isOverheard(given) ? isHelpQuestion(given) : isInThread(given)))) return;
      const attachments = given.attachments?.map((one) => ({ ...one, text: one.text && forStorage(one.text) }));
      const message = {
        ...given,
        text: forStorage(given.text),
        title: given.title && forStorage(given.title),
        attachments,
      };
      if (await seen.get(postKey(message))) return;
      const { platform, channel, thread, id: messageId } = message;
      log.debug({ id: logId(message), platform, channel, thread, messageId }, 'Message received');
      await jobs.setIfAbsent(
        jobKey(message),
        { message, accepted: clock.now(), waiting: await jobs.size(), starts: 0 },
        JOB_TTL_MS,
      );
      // Enqueued even for a duplicate, since the replica that stored the message may have died before enqueuing it.
      await queues.enqueue(threadKey(message));
    },

    async resume() {
      for (const [, { message }] of await jobs.entries(joinKey(adapter.platform, '')))
        await queues.enqueue(threadKey(message));
    },
  };
}
