import { BrokenCircuitError, CircuitState, ConsecutiveBreaker, circuitBreaker, handleWhen } from 'cockatiel';
import { LRUCache } from 'lru-cache';
import { SECOND } from '../clock.ts';

const FAILURES_TO_OPEN = 5;
const OPEN_MS = 15 * SECOND;
const MAX_CIRCUITS = 1000;

export interface BreakerOptions {
  /** Which errors say that the service is down. By default, all. */
  isFailure?(error: unknown): boolean;
}

/**
 * Circuit breakers, one per name. After five failures in a row, calls fail at once with the last error, and one is let
 * through every fifteen seconds to see whether the service is back.
 */
export function createBreakers({ isFailure = () => true }: BreakerOptions = {}) {
  const circuits = new LRUCache({
    max: MAX_CIRCUITS,
    memoMethod: (_name: string) => ({
      policy: circuitBreaker(handleWhen(isFailure), {
        halfOpenAfter: OPEN_MS,
        breaker: new ConsecutiveBreaker(FAILURES_TO_OPEN),
      }),
      lastError: undefined as unknown,
    }),
  });
  return async <T>(name: string, call: () => Promise<T>): Promise<T> => {
    const circuit = circuits.memo(name);
    // cockatiel would have this call wait for the trial that is under way, which may hang.
    if (circuit.policy.state === CircuitState.HalfOpen) throw circuit.lastError;
    try {
      return await circuit.policy.execute(call);
    } catch (error) {
      if (!(error instanceof BrokenCircuitError)) circuit.lastError = error;
      throw circuit.lastError;
    }
  };
}
