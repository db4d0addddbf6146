import type { ToolDefinition } from '@langchain/core/language_models/base';
import {
  AIMessage,
  type AIMessageChunk,
  type BaseMessage,
  type BaseMessageLike,
  coerceMessageLikeToMessage,
} from '@langchain/core/messages';
import type { ChatOpenAI } from '@langchain/openai';
import { estimateTokens, fitToBudget } from './budget.ts';
import { withoutReasoning } from './json.ts';
import { argumentsOf, assembleCalls, callWrittenIn } from './tool-calls.ts';

export interface ModelCall {
  tools?: ToolDefinition[];
  signal?: AbortSignal;
  /** Asks for a stream, and gets the whole text so far each time it grows. */
  onText?(text: string): void;
}

/** The rest of the context is left for the reply. */
const PROMPT_SHARE = 0.75;

const changed = <T extends object>(message: T, fields: Partial<T>): T =>
  Object.assign(Object.create(Object.getPrototypeOf(message)), message, fields);

/** The messages as they go out: within the budget, and with tool calls as the server sent them. */
export function outgoing(prompt: BaseMessageLike[], contextTokens: number, tools?: ToolDefinition[]): BaseMessage[] {
  const messages = prompt.map(coerceMessageLikeToMessage);
  const isFixed = (message: BaseMessage) => message.type === 'system' || typeof message.content !== 'string';
  const overhead = estimateTokens(
    JSON.stringify([
      tools,
      messages.map((message) => [isFixed(message) && message.content, message.additional_kwargs.tool_calls]),
    ]),
  );
  const texts = fitToBudget(
    messages.map((message) => (isFixed(message) ? '' : message.text)),
    contextTokens * PROMPT_SHARE - overhead,
  );
  return messages.map((message, i) => {
    const fitted = isFixed(message) ? message : changed(message, { content: texts[i] });
    // LangChain rebuilds parsed calls, which drops Gemini's signatures, and passes raw ones on only if there are no others.
    return AIMessage.isInstance(fitted) && fitted.additional_kwargs.tool_calls
      ? changed(fitted, { tool_calls: [] })
      : fitted;
  });
}

/** One request. Its reply has no reasoning in its text, readable tool calls, and a count of tokens. */
export async function send(client: ChatOpenAI, messages: BaseMessage[], call: ModelCall): Promise<AIMessage> {
  const { reply, text: whole, pieces } = await request(client, messages, call);
  const tokens =
    reply.usage_metadata?.total_tokens || estimateTokens(messages.map(({ text }) => text).join('') + whole);
  const usage_metadata = { input_tokens: 0, output_tokens: 0, ...reply.usage_metadata, total_tokens: tokens };
  // The Responses API has none of these quirks, and wants its own items back untouched.
  if (client.useResponsesApi) return changed(reply as AIMessage, { usage_metadata });

  const text = withoutReasoning(whole);
  const written = callWrittenIn(text, call.tools?.map((tool) => tool.function.name) ?? []);
  const calls = pieces.length > 0 ? assembleCalls(pieces) : written;
  return new AIMessage({
    content: written.length > 0 ? '' : text,
    tool_calls: calls.map((one) => ({ id: one.id, name: one.function.name, args: argumentsOf(one) })),
    additional_kwargs: calls.length > 0 ? { tool_calls: calls } : {},
    usage_metadata,
  });
}

/** LangChain's `streaming: true` would download a tokenizer, so streams go through `stream()`. */
async function request(client: ChatOpenAI, messages: BaseMessage[], { onText, ...options }: ModelCall) {
  const pieces: unknown[] = [];
  let reply: AIMessageChunk | undefined;
  let text = '';
  for await (const chunk of onText ? await client.stream(messages, options) : []) {
    pieces.push(...structuredClone(chunk.additional_kwargs.tool_calls ?? []));
    // Joining two chunks is slow, and on Chat Completions most hold nothing but text.
    const isPlain = reply && !client.useResponsesApi && !chunk.response_metadata.finish_reason && !chunk.usage_metadata;
    if (!isPlain) reply = reply?.concat(chunk) ?? chunk;
    const more = typeof chunk.content === 'string' ? chunk.content : chunk.text;
    text += more;
    if (more) onText?.(text);
  }
  if (reply && !reply.response_metadata.finish_reason && !reply.response_metadata.status)
    throw new Error('its reply broke off');
  if (reply) return { reply, text, pieces };
  // Also for gateways that answer a request for a stream with plain JSON, which reads as an empty stream.
  reply = await client.invoke(messages, options);
  return { reply, text: reply.text, pieces: reply.additional_kwargs.tool_calls ?? [] };
}
