import type { AIMessage } from '@langchain/core/messages';
import type { Log } from '../../infra/log.ts';
import { createClient } from '../client.ts';
import { ProviderError } from '../errors.ts';
import type { ModelProvider } from '../provider.ts';
import { adaptToError, type Capabilities, guessCapabilities } from './capabilities.ts';
import type { ModelCall, Prompt } from './chat-model.ts';
import { chatCompletions } from './completions.ts';
import { fromWire, toWire } from './messages.ts';
import { lacksOpeningTag } from './reasoning.ts';
import { requestReply } from './request.ts';
import { responses } from './responses.ts';

/** A limit per call, high enough to adapt to every kind of refusal in turn. */
const MAX_REQUESTS = 10;
/** Groq refuses a whole reply for one malformed tool call. After this many, the model must answer without tools. */
const MAX_MALFORMED_CALLS = 2;

/** A client for one model. It learns the server's capabilities from refused requests, and keeps them in memory. */
export function createAdaptiveClient(provider: ModelProvider, model: string, silenceMs: number, log: Log) {
  const client = createClient(provider);
  const known = guessCapabilities(provider, model);
  let startsInReasoning = false;

  /** Retries with a changed request for as long as the server's error says what to change. */
  async function call(prompt: Prompt, { tools = [], mustAnswer, signal, onText }: ModelCall): Promise<AIMessage> {
    const changes: Partial<Capabilities> = {};
    const tried: Capabilities['api'][] = [];
    let malformedCalls = 0;
    const show = (text: string) => (startsInReasoning && !lacksOpeningTag(text) ? undefined : onText?.(text));

    for (let requests = 1; ; requests++) {
      const current = { ...known, ...changes };
      const { api, streams, streamOptions, promptTokens } = current;
      if (!tried.includes(api)) tried.push(api);
      const hasTools = tools.length > 0 && current.tools && !mustAnswer && malformedCalls < MAX_MALFORMED_CALLS;
      const offered = hasTools ? tools : undefined;
      const { messages, tokens } = toWire(prompt, { tokens: promptTokens, takesImages: current.images }, offered);
      try {
        const reply = await requestReply(
          client,
          api === 'responses' ? responses : chatCompletions,
          {
            model,
            messages,
            tools: offered,
            stream: streams,
            asksForUsage: streamOptions,
            turnsReasoningOff: api === 'noReasoning',
          },
          { silenceMs, signal, onText: show },
        );
        // Only a change that helped is remembered, so a refusal that was misread costs one call and no more.
        // One damaged picture is refused in much the same words as any picture, so that is found out each time.
        Object.assign(known, changes, { images: true });
        startsInReasoning = lacksOpeningTag(reply.text);
        return fromWire(reply, tools, hasTools, tokens.total);
      } catch (error) {
        if (!(error instanceof ProviderError) || requests >= MAX_REQUESTS) throw error;
        if (error.match(/tool_use_failed/)) {
          if (++malformedCalls > MAX_MALFORMED_CALLS) throw error;
          continue;
        }
        const change = adaptToError(error, current, {
          tried,
          hadTools: hasTools,
          hadImages: messages.some(({ images }) => images?.length),
          tokens,
        });
        if (!change) throw error;
        log.info({ model, change, status: error.status }, 'Model request refused, so it is changed');
        Object.assign(changes, change);
      }
    }
  }

  return { call, takesTools: () => known.tools };
}
