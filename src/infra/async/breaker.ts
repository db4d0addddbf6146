import { type Clock, SECOND } from '../clock.ts';

const FAILURES_TO_OPEN = 5;
const OPEN_MS = 15 * SECOND;
const MAX_CIRCUITS = 1000;

/**
 * Circuit breakers, one per name. After five failures in a row, calls fail at once with the last error, and one is let
 * through every fifteen seconds to see whether the service is back.
 */
export function createBreakers(
  clock: Clock,
  counts: (error: unknown) => boolean = () => true,
  threshold = FAILURES_TO_OPEN,
) {
  const failing = new Map<string, { failures: number; error: unknown; nextTry: number }>();
  return async <T>(name: string, call: () => Promise<T>): Promise<T> => {
    const circuit = failing.get(name);
    if (circuit && circuit.failures >= threshold) {
      if (clock.now() < circuit.nextTry) throw circuit.error;
      circuit.nextTry = clock.now() + OPEN_MS;
    }
    try {
      const result = await call();
      failing.delete(name);
      return result;
    } catch (error) {
      if (failing.size >= MAX_CIRCUITS) failing.clear();
      if (counts(error))
        failing.set(name, { failures: (failing.get(name)?.failures ?? 0) + 1, error, nextTry: clock.now() + OPEN_MS });
      throw error;
    }
  };
}
