import { MINUTE, SECOND } from '../../infra/clock.ts';
import { HttpError, type HttpRequest, type HttpResponse } from '../../infra/http/http.ts';
import { SourceError } from '../../knowledge/connector.ts';
import { MAX_DOCUMENT_BYTES } from '../../readers/formats.ts';
import type { ConnectorDeps } from './deps.ts';

export type Requester = (url: string | URL, request?: HttpRequest) => Promise<HttpResponse>;

const TIMEOUT_MS = 60 * SECOND;
const MAX_RETRIES = 3;
const FIRST_PAUSE_MS = SECOND / 2;
/** One request waits this long in all for a rate limit to pass. The next sync then goes on where this one was. */
const MAX_THROTTLED_MS = 30 * MINUTE;
/** A pause this long is logged, since the sync would seem to hang. */
const LONG_PAUSE_MS = 10 * SECOND;
const LOG_EVERY_MS = 10 * MINUTE;

/** Whether a request was refused with one of these statuses. */
export const hasStatus = (error: unknown, ...statuses: number[]): error is HttpError =>
  error instanceof HttpError && statuses.includes(error.status ?? 0);

const unavailable = (cause: HttpError, remedy: string) =>
  new SourceError(cause.message, { code: 'unavailable', remedy, cause });

/**
 * An HTTP client for a sync, which has time to spare. It waits out rate limits, with all of its requests, and retries a
 * lost connection or a server error. When that fails it rejects with a SourceError of the code `unavailable`. Any other
 * refusal is the HttpError itself. `isThrottled` recognises a service's own ways of saying "slow down", beside 429.
 */
export function createRequester(
  { http, clock, log }: Pick<ConnectorDeps, 'http' | 'clock' | 'log'>,
  isThrottled: (error: HttpError) => boolean = () => false,
): Requester {
  let pause: Promise<void> | undefined;
  let quietUntil = 0;

  return async (url, request = {}) => {
    for (let [retries, throttles, waitedMs] = [0, 0, 0]; ; ) {
      await pause;
      request.signal?.throwIfAborted();
      try {
        return await http(url, {
          timeoutMs: TIMEOUT_MS,
          maxBytes: MAX_DOCUMENT_BYTES,
          ...request,
          retries: 0,
          skipsBreaker: true,
        });
      } catch (error) {
        if (!(error instanceof HttpError)) throw error;
        const { code, status = 0, retryAfterMs } = error;
        if (status === 429 || isThrottled(error)) {
          const ms = Math.max(FIRST_PAUSE_MS, retryAfterMs ?? Math.min(SECOND * 2 ** throttles++, MINUTE));
          waitedMs += ms;
          if (waitedMs > MAX_THROTTLED_MS)
            throw unavailable(
              error,
              'Its rate limit has not passed. The next sync goes on from here; consider a longer `every`.',
            );
          if (ms >= LONG_PAUSE_MS && clock.now() >= quietUntil) {
            log.warn({ host: new URL(url).host, seconds: Math.round(ms / SECOND) }, 'A sync waits for a rate limit');
            quietUntil = clock.now() + LOG_EVERY_MS;
          }
          pause = clock.sleep(ms, request.signal);
        } else if (code === 'network' || code === 'timeout' || status >= 500) {
          if (retries >= (code === 'timeout' ? 1 : (request.retries ?? MAX_RETRIES)))
            throw unavailable(
              error,
              'Check its address, the network and the state of the service. It is tried again by itself.',
            );
          await clock.sleep(Math.min(retryAfterMs ?? FIRST_PAUSE_MS * 2 ** retries, MINUTE), request.signal);
          retries++;
        } else throw error;
      }
    }
  };
}

/** A title as one part of a document's path. */
export const pathSegment = (title: string) =>
  title
    .replace(/[/\\\p{Cc}\s]+/gu, (found) => (/[/\\]/.test(found) ? '-' : ' '))
    .trim()
    .slice(0, 100)
    // Half of an emoji would come back from the database changed, and the document would look new at every sync.
    .replace(/[\ud800-\udbff]$/, '')
    .replace(/^\.+$/, '') || 'Untitled';
