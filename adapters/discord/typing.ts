import { type REST, Routes } from 'discord.js';
import { MINUTE, SECOND } from '../../src/infra/clock.ts';

/** Discord shows "typing" for ten seconds. */
const RENEW_EVERY_MS = 8 * SECOND;
/** A turn that another replica has taken over is never finished here, so its "typing" must end by itself. */
const MAX_TYPING_MS = 5 * MINUTE;
/** Discord takes 50 requests a second. Renewing "typing" for a long queue would leave none for the replies. */
const MAX_RENEWED = 20;

/** Shows "typing" in a channel, and returns a function that stops it. */
export type StartTyping = (channel: () => Promise<string>) => () => void;

/** Every turn shows "typing" once. It is renewed only for the oldest turns, which are the next to be answered. */
export function createTyping(rest: Pick<REST, 'post'>): StartTyping {
  const turns = new Set<NodeJS.Timeout>();
  return (channel) => {
    const startedAt = Date.now();
    const type = () =>
      void channel()
        .then((id) => rest.post(Routes.channelTyping(id)))
        .catch(() => {});
    const timer = setInterval(() => {
      if (Date.now() - startedAt > MAX_TYPING_MS) stop();
      else if ([...turns].indexOf(timer) < MAX_RENEWED) type();
    }, RENEW_EVERY_MS).unref();
    function stop(): void {
      clearInterval(timer);
      turns.delete(timer);
    }
    turns.add(timer);
    type();
    return stop;
  };
}
