import type { ToolDefinition } from '@langchain/core/language_models/base';
import type { AIMessage, BaseMessageLike } from '@langchain/core/messages';
import { createBreakers } from '../../infra/async/breaker.ts';
import type { Clock } from '../../infra/clock.ts';
import type { Log } from '../../infra/log.ts';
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

export interface PromptLimits {
  /** For all messages together. */
  tokens: number;
  takesImages: boolean;
}

/** Messages, which are shortened evenly if they must be, or a function that fits them to the limits by its own priorities. */
export type Prompt = BaseMessageLike[] | ((limits: PromptLimits) => BaseMessageLike[]);

export interface ChatModel {
  readonly name: string;
  /** Rejects with a ModelError. */
  call(prompt: Prompt, options?: ModelCall): Promise<AIMessage>;
  /** False once the server has refused tools, after which they are left out of every call. */
  takesTools(): boolean;
}

export interface ChatModelOptions {
  /** The idle timeout: the longest wait for the model's first output, or for its next. */
  silenceMs: number;
  clock: Clock;
  log: Log;
}

export function createChatModel(
  provider: ModelProvider,
  name: string,
  { silenceMs, clock, log }: ChatModelOptions,
): ChatModel {
  const setting = name === provider.chatModel ? 'CHAT_MODEL' : 'FAST_MODEL';
  const breakers = createBreakers();
  const withRetries = createRetrier(clock);
  let client: ReturnType<typeof createAdaptiveClient> | undefined;

  async function attempt(prompt: Prompt, options: ModelCall): Promise<AIMessage> {
    // The SDK and LangChain are slow to load, so they are imported on the first call.
    const { createAdaptiveClient } = await import('./adaptive-client.ts');
    client ??= createAdaptiveClient(provider, name, silenceMs, log);
    const startedAt = clock.now();
    try {
      const reply = await client.call(prompt, options);
      const [tokens, toolCalls] = [reply.usage_metadata?.total_tokens, reply.tool_calls?.length];
      log.debug({ model: name, tokens, toolCalls, ms: clock.now() - startedAt }, 'Model call finished');
      return reply;
    } catch (cause) {
      const err = explainModelFailure(cause, name, setting);
      log.debug({ err, model: name, ms: clock.now() - startedAt }, 'Model call failed');
      throw err;
    }
  }

  return {
    name,
    call: (prompt, options = {}) => breakers(name, () => withRetries(() => attempt(prompt, options), options)),
    takesTools: () => client?.takesTools() ?? true,
  };
}
