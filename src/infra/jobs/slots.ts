import { AsyncLocalStorage } from 'node:async_hooks';
import PQueue from 'p-queue';

/** A place in the line for a slot. */
export interface Ticket {
  /** When the work was accepted. The earliest goes first. */
  since: number;
  /** Ends the wait, which then rejects with the signal's reason. Work that has its slot keeps it. */
  signal?: AbortSignal;
  /** Called if no slot is free. */
  onWait?(): Promise<void>;
  /** Called in the slot, before the work. */
  onStart?(): Promise<void>;
}

const current = new AsyncLocalStorage<Ticket>();

/** Makes `ticket` the one with which everything in the course of `work` waits for a slot, however deep the call is. */
export const withTicket = <T>(ticket: Ticket, work: () => T): T => current.run(ticket, work);

/** Lets `limit` pieces of work run at once. The rest wait in order. */
export function createSlots(limit: number) {
  const queue = new PQueue({ concurrency: limit });

  /** Resolves with the function that frees the slot, which may be called more than once. */
  function take({ since, signal }: Ticket): Promise<() => void> {
    return new Promise((resolve, reject) => {
      signal?.throwIfAborted();
      const leave = () => reject(signal?.reason);
      signal?.addEventListener('abort', leave);
      async function occupy(): Promise<void> {
        signal?.removeEventListener('abort', leave);
        if (!signal?.aborted) await new Promise<void>((free) => resolve(free));
      }
      void queue.add(occupy, { priority: -since });
    });
  }

  return {
    take,
    /** Runs `work` in a slot, with the ticket that `withTicket` has set or else a new one. */
    async run<T>(now: number, work: () => Promise<T>): Promise<T> {
      const ticket = current.getStore() ?? { since: now };
      const mustWait = queue.pending >= limit || ticket.signal?.aborted;
      const [taken, noted] = await Promise.allSettled([take(ticket), mustWait && ticket.onWait?.()]);
      if (taken.status === 'rejected') throw taken.reason;
      try {
        if (noted.status === 'rejected') throw noted.reason;
        await ticket.onStart?.();
        return await work();
      } finally {
        taken.value();
      }
    },
  };
}
