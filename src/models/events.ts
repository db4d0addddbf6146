import { createParser } from 'eventsource-parser';
import { ProviderError } from './errors.ts';

/** Stands for `data: [DONE]`, or for the end of a body that is no stream. */
export const DONE = Symbol('done');

const MAX_JSON_CHARS = 50_000_000;

/** Parses a body or an event. An error may come with status 200, and is thrown like any other. */
export function parsePayload(json: string): unknown {
  let payload: unknown;
  try {
    payload = JSON.parse(json);
  } catch {
    throw new Error('it sent something other than JSON');
  }
  const [first] = [payload].flat() as ({ error?: unknown; type?: unknown; object?: unknown } | null)[];
  if (first?.error || first?.type === 'error' || first?.object === 'error') throw new ProviderError(payload);
  return payload;
}

/**
 * The payloads of a response, as they arrive. The SDK's own reader does not tell `[DONE]` from a connection that was
 * closed early, and reads nothing from a gateway that answers a request for a stream with plain JSON.
 */
export async function* readEvents(response: Response): AsyncGenerator<unknown> {
  const events: string[] = [];
  const parser = createParser({ onEvent: ({ data }) => events.push(data.trim()) });
  const decoder = new TextDecoder();
  const parsed = () => events.splice(0).filter(Boolean);
  /** The body so far, in case it is plain JSON. Dropped at the first server-sent event. */
  let plain: string | undefined = '';
  for await (const bytes of response.body ?? []) {
    const text = decoder.decode(bytes, { stream: true });
    parser.feed(text);
    if (events.length > 0) plain = undefined;
    if (plain !== undefined) plain += text;
    if (plain && plain.length > MAX_JSON_CHARS) throw new Error('its reply is too large');
    for (const data of parsed()) yield data === '[DONE]' ? DONE : parsePayload(data);
  }
  // The last event may lack its blank line.
  parser.feed('\n\n');
  if (events.length === 0 && plain !== undefined) yield* [parsePayload(plain), DONE];
  for (const data of parsed()) yield data === '[DONE]' ? DONE : parsePayload(data);
}
