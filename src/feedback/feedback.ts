import { type Clock, DAY } from '../infra/clock.ts';
import { keyOf, type Store } from '../infra/storage/store/store.ts';

export interface TraceStep {
  step: string;
  detail: string;
  ms: number;
}

export interface AnswerRecord {
  user: string;
  /** Absent for a direct message, which is nobody else's business. */
  question?: string;
  /** The documents were asked and did not answer. */
  isGap: boolean;
  trace: TraceStep[];
  at: number;
}

export interface AnswerAddress {
  platform: string;
  channel: string;
  id: string;
}

const KEPT_MS = 30 * DAY;

/** What was answered lately, how, and what people thought of it. */
export function createFeedback(store: Store, clock: Clock) {
  const answers = store.table<AnswerRecord>('answer');
  const votes = store.table<{ user: string; helpful: boolean }>('vote');
  const key = ({ platform, channel, id }: AnswerAddress) => keyOf(platform, channel, id);
  return {
    record: (address: AnswerAddress, record: Omit<AnswerRecord, 'at'>) =>
      answers.set(key(address), { ...record, at: clock.now() }, KEPT_MS),

    find: (address: AnswerAddress) => answers.get(key(address)),

    /** One vote a person; a later one replaces it. */
    vote: (address: AnswerAddress, user: string, helpful: boolean) =>
      votes.set(`${key(address)}/${keyOf(user)}`, { user, helpful }, KEPT_MS),

    /** The questions that the documents could not answer or that were voted down. */
    async shortfalls(): Promise<{ question: string; isGap: boolean; votesDown: number; at: number }[]> {
      const down = new Map<string, number>();
      for (const [vote, { helpful }] of await votes.entries()) {
        const answer = vote.slice(0, vote.lastIndexOf('/'));
        if (!helpful) down.set(answer, (down.get(answer) ?? 0) + 1);
      }
      return (await answers.entries()).flatMap(([answer, { question, isGap, at }]) =>
        question && (isGap || down.has(answer)) ? { question, isGap, votesDown: down.get(answer) ?? 0, at } : [],
      );
    },
  };
}

export type Feedback = ReturnType<typeof createFeedback>;
