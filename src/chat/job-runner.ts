import { UsageError } from '../errors.ts';
import type { Clock } from '../infra/clock.ts';
import { createSlots, withTicket } from '../infra/jobs/slots.ts';
import { Interruption, throwIfLost } from '../infra/jobs/types.ts';
import { keepOutOfLog, type Log } from '../infra/log.ts';
import { explainStorageFailure } from '../infra/storage/failures.ts';
import type { Memory } from '../memory/memory.ts';
import { escapeMarkdown } from '../text/text.ts';
import type { Outcome } from './ask.ts';
import { parseCommand } from './commands.ts';
import { continuesConversation } from './conversation.ts';
import type { Volunteer } from './help-channel.ts';
import { createReplySender } from './job-reply.ts';
import { type Job, type JobStore, wasBegun } from './job-store.ts';
import type { Limits } from './limits.ts';
import type { Respond } from './respond.ts';
import { type Adapter, isOverheard, type Progress, type Turn } from './types.ts';

export interface JobRunnerDeps {
  respond: Respond;
  volunteer?: Volunteer;
  limits: Limits;
  memory: Memory;
  clock: Clock;
  log: Log;
}

/** After this many unfinished attempts, a message is assumed to crash the process, and gets an apology instead. */
const MAX_STARTS = 3;
/** How many questions are worked on at once, and as many commands. A job that waits for the model or the platform is not counted. */
const MAX_ACTIVE_JOBS = 32;

const SORRY = 'Sorry, something went wrong on my side. Please try again.';
const SILENT: Progress = { step() {}, draft() {} };

const textOutcome = (text: string): Outcome => ({ reply: { markdown: escapeMarkdown(text) } });

/** Returns a function that takes a job from the store to its reply. It rejects with an Interruption if it leaves the job. */
export function createJobRunner(adapter: Adapter, jobs: JobStore, deps: JobRunnerDeps) {
  const { respond, volunteer, limits, memory, clock, log } = deps;
  const send = createReplySender(deps);
  const [questions, commands] = [createSlots(MAX_ACTIVE_JOBS), createSlots(MAX_ACTIVE_JOBS)];

  function apologise(error: unknown): Outcome {
    if (error instanceof Interruption) throw error;
    if (error instanceof UsageError) return textOutcome(error.message);
    const storage = explainStorageFailure(error);
    log.error({ err: error }, 'Message not answered');
    return textOutcome(
      storage
        ? 'Sorry, I cannot use my storage just now, so nothing was changed. The log tells the operator why.'
        : SORRY,
    );
  }

  function staySilent(err: unknown): undefined {
    if (err instanceof Interruption) throw err;
    log.error({ err }, 'Question not considered');
  }

  /** Runs `work` as an attempt at the job. The attempt is not counted while it waits for the model. */
  async function attempt<T>(job: Job, signal: AbortSignal, freeSlot: () => void, work: () => Promise<T>): Promise<T> {
    log.debug({ waitedMs: clock.now() - job.accepted, attempt: job.starts + 1 }, 'Work started');
    // A job that has reached the wait before is known not to crash the process on its way there.
    let saved = { ...job, starts: job.starts + (job.hasWaited ? 0 : 1) };
    await jobs.save(saved);
    async function mark(isCounted: boolean, hasWaited = saved.hasWaited): Promise<void> {
      throwIfLost(signal);
      const starts = job.starts + Number(isCounted);
      if (starts === saved.starts && hasWaited === saved.hasWaited) return;
      saved = { ...job, starts, hasWaited };
      await jobs.save(saved);
    }
    function onWait(): Promise<void> {
      freeSlot();
      log.debug('Waiting for the model');
      return mark(false, true);
    }
    return withTicket({ since: job.accepted, signal, onWait, onStart: () => mark(true) }, work);
  }

  /** Works out the reply, unless the message is to get none. An overheard one gets no sign of the bot until then. */
  async function decide(job: Job, signal: AbortSignal, begin: () => Turn): Promise<Outcome | undefined> {
    const { message, accepted, waiting, starts } = job;
    const isQuestion = ['ask', 'research'].includes(parseCommand(message.text).name);
    const freeSlot = await (isQuestion ? questions : commands).take({ since: accepted, signal });
    try {
      const needsConversation = message.isUnaddressed && !isOverheard(message) && !wasBegun(job);
      if (needsConversation && !(await continuesConversation(message, adapter, memory))) return undefined;
      const refusal = starts >= MAX_STARTS ? SORRY : !wasBegun(job) && (await limits(message, waiting, accepted));
      if (refusal) return isOverheard(message) ? undefined : textOutcome(refusal);
      return await attempt(job, signal, freeSlot, async () => {
        if (isOverheard(message)) return volunteer?.(message, adapter).catch(staySilent);
        const turn = begin();
        // A retry shows no progress, because the earlier attempt may have left a draft and there must not be two.
        return respond(message, adapter, wasBegun(job) ? SILENT : turn).catch(apologise);
      });
    } finally {
      freeSlot();
    }
  }

  return async (job: Job, signal: AbortSignal): Promise<void> => {
    const { message } = job;
    if (await jobs.isAnswered(message)) return;
    keepOutOfLog(message.text);
    let turn: Turn | undefined;
    const begin = () => (turn ??= adapter.begin(message));
    const decided = job.outcome ?? (await decide(job, signal, begin));
    // A message that is passed over is not marked as answered, since an edit may yet add a mention to it.
    if (!decided) return;
    throwIfLost(signal);
    const outcome = { at: clock.now(), ...decided };
    await jobs.save({ ...job, starts: job.starts + 1, outcome });
    await send(job, outcome, begin(), signal);
    await jobs.markAnswered(message);
  };
}
