import { listsChannel } from '../access/channels.ts';
import { type Clock, DAY } from '../infra/clock.ts';
import { joinKey, type Store } from '../infra/storage/store/store.ts';

export interface TraceStep {
  step: string;
  detail: string;
  ms: number;
}

export interface AnswerRecord {
  user: string;
  /** Not stored for a direct message, for privacy. */
  question?: string;
  /** True if the documents were searched and held no answer. */
  isGap: boolean;
  trace: TraceStep[];
  /** The id and name of the help channel, if it was asked there without a mention. */
  helpChannel?: string[];
  at: number;
}

export interface AnswerAddress {
  platform: string;
  channel: string;
  id: string;
}

const TTL_MS = 30 * DAY;

/** Stores recent answers with their traces, and users' votes on them. */
export function createFeedback(store: Store, clock: Clock) {
  const answers = store.table<AnswerRecord>('answer');
  const votes = store.table<{ user: string; helpful: boolean }>('vote');
  const key = ({ platform, channel, id }: AnswerAddress) => joinKey(platform, channel, id);
  /** Every answer, with how many people voted it down. */
  async function listVoted(): Promise<(AnswerRecord & { votesDown: number })[]> {
    const down = new Map<string, number>();
    for (const [vote, { helpful }] of await votes.entries()) {
      const answer = vote.slice(0, vote.lastIndexOf('/'));
      if (!helpful) down.set(answer, (down.get(answer) ?? 0) + 1);
    }
    return (await answers.entries()).map(([answer, record]) => ({ ...record, votesDown: down.get(answer) ?? 0 }));
  }

  return {
    record: (address: AnswerAddress, record: Omit<AnswerRecord, 'at'>) =>
      answers.set(key(address), { ...record, at: clock.now() }, TTL_MS),

    find: (address: AnswerAddress) => answers.get(key(address)),

    /** Each user has one vote per answer; a later vote replaces the earlier one. */
    vote: (address: AnswerAddress, user: string, helpful: boolean) =>
      votes.set(`${key(address)}/${joinKey(user)}`, { user, helpful }, TTL_MS),

    /** The questions that the documents could not answer or that were voted down. */
    async listUnhelpful(): Promise<{ question: string; isGap: boolean; votesDown: number; at: number }[]> {
      return (await listVoted()).flatMap(({ question, isGap, votesDown, at }) =>
        question && (isGap || votesDown > 0) ? { question, isGap, votesDown, at } : [],
      );
    },

    /** How many questions were asked in a help channel, given by id or name, and how many answers were given and voted down. */
    async countHelp(channels: string[]) {
      const all = await listVoted();
      return channels.map((channel) => {
        const asked = all.filter(({ helpChannel = [] }) => listsChannel([channel], helpChannel));
        const answered = asked.filter(({ isGap }) => !isGap);
        return {
          channel,
          asked: asked.length,
          answered: answered.length,
          votedDown: answered.filter(({ votesDown }) => votesDown > 0).length,
        };
      });
    },
  };
}

export type Feedback = ReturnType<typeof createFeedback>;
