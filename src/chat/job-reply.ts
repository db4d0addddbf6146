import type { Clock } from '../infra/clock.ts';
import { Interruption, throwIfLost } from '../infra/jobs/types.ts';
import type { Log } from '../infra/log.ts';
import { recordMetric } from '../infra/metrics.ts';
import type { Conversation, Memory } from '../memory/memory.ts';
import { deliver } from './deliver.ts';
import { type Job, wasBegun } from './job-store.ts';
import { type Message, postKey, type Turn } from './types.ts';

/** Returns a function that sends a job's reply and saves its conversation. A reply that cannot be sent is logged. */
export function createReplySender({ memory, clock, log }: { memory: Memory; clock: Clock; log: Log }) {
  /** Saves a conversation under its own name, and under each of the bot's posts from which somebody could go on. */
  async function remember(message: Message, anchors: string[], conversation: Conversation): Promise<void> {
    const own = message.conversation ?? message.thread;
    if (own) await memory.save({ ...message, thread: own }, conversation);
    // A conversation that spans threads is found from any of them, and a copy of it would outlast `forget`.
    const copy = message.conversation ? { remarks: [], stories: conversation.stories } : conversation;
    for (const thread of anchors) await memory.save({ ...message, thread }, copy);
  }

  return async function send(
    job: Job,
    outcome: NonNullable<Job['outcome']>,
    turn: Turn,
    signal: AbortSignal,
  ): Promise<void> {
    const { message, accepted } = job;
    const { reply, conversation, at } = outcome;
    const finish: Turn['finish'] = (post, maybeSent) => {
      throwIfLost(signal);
      return turn.finish(post, maybeSent);
    };
    try {
      const { anchors } = await deliver({ finish }, { reply, key: postKey(message), at }, wasBegun(job), {
        clock,
        log,
      });
      if (conversation) await remember(message, anchors, conversation);
      const answered = { platform: message.platform, ms: clock.now() - accepted };
      recordMetric({ kind: 'answer', ...answered });
      log.info({ ...answered, channel: message.channel }, 'Answered a message.');
    } catch (error) {
      if (error instanceof Interruption) throw error;
      log.error({ err: error, platform: message.platform, channel: message.channel }, 'Reply not delivered');
    }
  };
}
