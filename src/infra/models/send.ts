import type { BindToolsInput } from '@langchain/core/language_models/chat_models';
import type { AIMessage, AIMessageChunk, BaseMessageLike } from '@langchain/core/messages';
import type { ChatOpenAI } from '@langchain/openai';

export interface ModelCall {
  tools?: BindToolsInput[];
  signal?: AbortSignal;
  /** Asks for a stream, and gets the whole text so far each time it grows. */
  onText?(text: string): void;
}

/** One request. LangChain's `streaming: true` would download a tokenizer, so streams go through `stream()`. */
export async function send(
  client: ChatOpenAI,
  messages: BaseMessageLike[],
  { onText, ...options }: ModelCall,
): Promise<AIMessage> {
  if (!onText) return client.invoke(messages, options);
  let whole: AIMessageChunk | undefined;
  for await (const chunk of await client.stream(messages, options)) {
    whole = whole?.concat(chunk) ?? chunk;
    if (chunk.text) onText(whole.text);
  }
  // Some gateways answer with plain JSON, which reads as an empty stream.
  if (!whole) return client.invoke(messages, options);
  const { finish_reason, status } = whole.response_metadata;
  if (!finish_reason && !status) throw new Error('its reply broke off');
  return whole as unknown as AIMessage;
}
