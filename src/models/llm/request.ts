import type OpenAI from 'openai';
import { forwardAbort } from '../../infra/async/deadline.ts';
import { SECOND } from '../../infra/clock.ts';
import { ModelError } from '../errors.ts';
import { DONE, readEvents } from '../events.ts';
import type { WireApi, WireReply, WireRequest } from './wire.ts';

/** A model that is stuck in a loop never hits the idle timeout, so its reply is cut at about forty pages. */
const MAX_REPLY_CHARS = 100_000;

export interface RequestOptions {
  /** The longest wait for the reply's first event, and between two of them. */
  silenceMs: number;
  signal?: AbortSignal;
  /** Gets the whole text so far each time it grows. */
  onText?(text: string): void;
}

/** Makes one request, and reads its reply to the end. There is no overall timeout, only the idle timeout. */
export async function requestReply(
  client: OpenAI,
  api: WireApi,
  request: WireRequest,
  { silenceMs, signal: outer, onText }: RequestOptions,
): Promise<WireReply> {
  const controller = new AbortController();
  const silence = setTimeout(() => {
    const remedy = 'Raise MODEL_TIMEOUT_SECONDS if it runs on a slow machine.';
    controller.abort(
      new ModelError(`${request.model} was silent for ${silenceMs / SECOND} s. ${remedy}`, { code: 'timeout' }),
    );
  }, silenceMs);
  const { signal } = controller;
  const stopForwarding = forwardAbort(outer, controller);
  const reply: WireReply = { text: '', callPieces: [], echo: {} };
  const read = api.reader(reply);
  try {
    for await (const event of readEvents(await api.send(client, request, signal))) {
      silence.refresh();
      if (event === DONE) {
        reply.finishReason ??= 'stop';
        break;
      }
      const { length } = reply.text;
      read(event);
      if (reply.text.length > MAX_REPLY_CHARS) return { ...reply, finishReason: 'length' };
      if (reply.text.length > length) onText?.(reply.text);
    }
  } catch (error) {
    throw signal.aborted ? signal.reason : error;
  } finally {
    clearTimeout(silence);
    stopForwarding();
  }
  if (!reply.finishReason || reply.finishReason === 'error') throw new Error('its reply broke off');
  return reply;
}
