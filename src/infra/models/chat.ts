import type { AIMessage, BaseMessageLike } from '@langchain/core/messages';
import type { ChatOpenAI } from '@langchain/openai';
import { createBreakers } from '../breaker.ts';
import { type Clock, SECOND } from '../clock.ts';
import { withDeadline } from '../deadline.ts';
import { messageOf } from '../errors.ts';
import { explainModelFailure } from './errors.ts';
import type { Provider } from './provider.ts';
import type { ModelCall } from './send.ts';

export interface ChatModel {
  readonly name: string;
  /** Rejects with a ModelError. */
  call(messages: BaseMessageLike[], options?: ModelCall): Promise<AIMessage>;
}

/**
 * Current OpenAI models take tools on Chat Completions only with reasoning off, and those that cannot turn it off
 * need the Responses API. Other servers want neither.
 */
const DIALECTS = {
  noReasoning: { modelKwargs: { reasoning_effort: 'none' } },
  responses: { useResponsesApi: true, zdrEnabled: true },
  plain: {},
};
type Dialect = keyof typeof DIALECTS;

const RETRIES = 1;

export function createChatModel(provider: Provider, name: string, clock: Clock, timeoutMs = 30 * SECOND): ChatModel {
  let dialect: Dialect = /gpt-(5\.6|6-luna)/.test(name)
    ? 'noReasoning'
    : provider.kind === 'openai'
      ? 'responses'
      : 'plain';
  const clients = new Map<Dialect, ChatOpenAI>();

  async function clientFor(dialect: Dialect): Promise<ChatOpenAI> {
    const { ChatOpenAI } = await import('@langchain/openai');
    const client =
      clients.get(dialect) ??
      new ChatOpenAI({
        model: name,
        apiKey: provider.apiKey,
        configuration: { baseURL: provider.baseUrl },
        maxRetries: 0,
        ...DIALECTS[dialect],
      });
    clients.set(dialect, client);
    return client;
  }

  /** A server that objects to the dialect says so, and the first one it accepts is kept. */
  async function negotiate(request: (client: ChatOpenAI) => Promise<AIMessage>): Promise<AIMessage> {
    const order = [...new Set([dialect, ...(Object.keys(DIALECTS) as Dialect[])])];
    let objection: unknown;
    for (const candidate of order) {
      try {
        const reply = await request(await clientFor(candidate));
        dialect = candidate;
        return reply;
      } catch (error) {
        const lacksResponses = objection && candidate === 'responses' && /^40[45]/.test(messageOf(error));
        if (!lacksResponses && !/reasoning.effort/.test(messageOf(error))) throw error;
        objection ??= error;
      }
    }
    throw objection;
  }

  async function persist(prompt: BaseMessageLike[], call: ModelCall & { signal: AbortSignal }): Promise<AIMessage> {
    const { outgoing, send } = await import('./send.ts');
    const messages = outgoing(prompt, provider.contextTokens, call.tools);
    for (let attempt = 0; ; attempt++) {
      try {
        return await negotiate((client) => send(client, messages, call));
      } catch (cause) {
        const error = explainModelFailure(
          call.signal.aborted ? call.signal.reason : cause,
          name,
          name === provider.chatModel ? 'CHAT_MODEL' : 'FAST_MODEL',
        );
        if (!error.passing || attempt >= RETRIES) throw error;
        await clock.sleep(SECOND / 2, call.signal);
      }
    }
  }

  const breakers = createBreakers(clock);
  return {
    name,
    call: (prompt, call = {}) =>
      breakers(name, () => withDeadline(timeoutMs, call.signal, (signal) => persist(prompt, { ...call, signal }))),
  };
}
