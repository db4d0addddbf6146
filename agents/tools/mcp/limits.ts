import { NewsdeskError } from '../../../src/errors.ts';
import { SECOND } from '../../../src/infra/clock.ts';

const MAX_MEGABYTES = 16;
const MAX_LINES = 5000;
const WINDOW_MS = 5 * SECOND;

export const MAX_MESSAGE_BYTES = MAX_MEGABYTES * 2 ** 20;

/** Counts what a server sends, and throws when it floods, since parsing all of that would hold up every answer. */
export function createFloodMeter({ countsLines }: { countsLines: boolean }): (chunk: Uint8Array) => void {
  let [since, bytes, lines] = [Date.now(), 0, 0];
  const flood = (amount: string) => new NewsdeskError(`it sent more than ${amount} at once`, { code: 'too_large' });
  return (chunk) => {
    // What has no end of line yet is held whole, so the count starts again only at one.
    if (countsLines && chunk.includes(10) && Date.now() - since > WINDOW_MS) [since, bytes, lines] = [Date.now(), 0, 0];
    bytes += chunk.length;
    if (bytes > MAX_MESSAGE_BYTES) throw flood(`${MAX_MEGABYTES} MB`);
    if (!countsLines) return;
    for (let at = chunk.indexOf(10); at >= 0; at = chunk.indexOf(10, at + 1))
      if (++lines > MAX_LINES) throw flood(`${MAX_LINES} lines`);
  };
}

/** A `fetch` whose responses are metered. It is the global one, which follows the proxy settings. */
export const meteredFetch =
  (onFlood: (error: unknown) => void) =>
  async (url: string | URL, init?: RequestInit): Promise<Response> => {
    const response = await fetch(url, init);
    if (!response.body) return response;
    const measure = createFloodMeter({ countsLines: /event-stream/i.test(response.headers.get('content-type') ?? '') });
    const metered = new TransformStream<Uint8Array, Uint8Array>({
      transform(chunk, stream) {
        try {
          measure(chunk);
          stream.enqueue(chunk);
        } catch (error) {
          onFlood(error);
          stream.error(error);
        }
      },
    });
    return new Response(response.body.pipeThrough(metered), response);
  };
