import type { ToolDefinition } from '@langchain/core/language_models/base';
import type { AIMessage, BaseMessageLike } from '@langchain/core/messages';
import { createBreakers } from '../../infra/async/breaker.ts';
import type { Clock } from '../../infra/clock.ts';
import { explainModelFailure } from '../errors.ts';
import type { ModelProvider } from '../provider.ts';
import { createRetrier } from '../retry.ts';
import type { createAdaptiveClient } from './adaptive-client.ts';

export interface ModelCall {
  tools?: ToolDefinition[];
  /** The tools are not offered. They serve only to recognise a call that the model writes as its reply. */
  mustAnswer?: boolean;
  signal?: AbortSignal;
  /** Gets the whole text so far each time it grows. It starts anew when a request is repeated. */
  onText?(text: string): void;
}

export interface ChatModel {
  readonly name: string;
  /** Rejects with a ModelError. */
  call(messages: BaseMessageLike[], options?: ModelCall): Promise<AIMessage>;
  /** False once the server has refused tools, after which they are left out of every call. */
  takesTools(): boolean;
}

/** `silenceMs` is the longest that the model may say nothing, before its first word or between two. */
export function createChatModel(provider: ModelProvider, name: string, clock: Clock, silenceMs: number): ChatModel {
  const setting = name === provider.chatModel ? 'CHAT_MODEL' : 'FAST_MODEL';
  const breakers = createBreakers(clock);
  const withRetries = createRetrier(clock);
  let client: ReturnType<typeof createAdaptiveClient> | undefined;

  async function attempt(prompt: BaseMessageLike[], options: ModelCall): Promise<AIMessage> {
    // The SDK and LangChain are slow to load, which a command that asks no model never pays.
    const { createAdaptiveClient } = await import('./adaptive-client.ts');
    client ??= createAdaptiveClient(provider, name, silenceMs);
    return client.call(prompt, options).catch((error) => Promise.reject(explainModelFailure(error, name, setting)));
  }

  return {
    name,
    call: (prompt, options = {}) => breakers(name, () => withRetries(() => attempt(prompt, options), options)),
    takesTools: () => client?.takesTools() ?? true,
  };
}
