import type { ToolDefinition } from '@langchain/core/language_models/base';
import { AIMessage, coerceMessageLikeToMessage, ToolMessage } from '@langchain/core/messages';
import { estimateTokens, fitToBudget } from './budget.ts';
import type { Prompt, PromptLimits } from './chat-model.ts';
import { withoutReasoning } from './reasoning.ts';
import { assembleCalls, parseArguments, parseWrittenCalls } from './tool-calls.ts';
import type { WireMessage, WireReply } from './wire.ts';

// Converts between LangChain's messages, which the agent's graph holds, and the provider's wire format.

const ROLES: Record<string, WireMessage['role']> = { system: 'system', ai: 'assistant', tool: 'tool' };

/** The messages as they go out, shortened to `maxTokens` together with the tools, and an estimate of their size. */
export function toWire(prompt: Prompt, { tokens: maxTokens, takesImages }: PromptLimits, tools?: ToolDefinition[]) {
  const isFitted = typeof prompt === 'function';
  const given = isFitted
    ? prompt({ tokens: maxTokens - estimateTokens(JSON.stringify(tools ?? [])), takesImages })
    : prompt;
  const whole = given.map(coerceMessageLikeToMessage).map(
    (message): WireMessage => ({
      role: ROLES[message.type] ?? 'user',
      text: message.text,
      images: message.additional_kwargs.images as string[] | undefined,
      callId: ToolMessage.isInstance(message) ? message.tool_call_id : undefined,
      ...(message.additional_kwargs.wire as Pick<WireMessage, 'calls' | 'echo'> | undefined),
    }),
  );
  const fixed = estimateTokens(
    JSON.stringify([tools, whole.map(({ role, text, calls }) => [role === 'system' && text, calls])]),
  );
  const texts = fitToBudget(
    whole.map(({ role, text }) => (role === 'system' ? '' : text)),
    isFitted ? Number.POSITIVE_INFINITY : maxTokens - fixed,
  );
  return {
    messages: whole.map((message, i) => (message.role === 'system' ? message : { ...message, text: texts[i] ?? '' })),
    tokens: { fixed, total: fixed + estimateTokens(texts.join('')) },
  };
}

/**
 * Converts a reply, and strips reasoning and tool calls from its text. A tool call that the model wrote as text becomes
 * a real one if `mayCall`; otherwise the reply is empty, so that the agent asks again.
 */
export function fromWire(reply: WireReply, tools: ToolDefinition[], mayCall: boolean, promptTokens: number): AIMessage {
  const written = parseWrittenCalls(
    reply.text,
    tools.map((tool) => tool.function.name),
  );
  const calls = reply.callPieces.length > 0 ? assembleCalls(reply.callPieces) : (mayCall && written) || [];
  return new AIMessage({
    content: written ? '' : withoutReasoning(reply.text),
    tool_calls: calls.map((call) => ({ id: call.id, name: call.function.name, args: parseArguments(call) })),
    // LangChain's own form of a call has no room for a provider's signature.
    additional_kwargs: { wire: { calls, echo: reply.echo } },
    response_metadata: { finish_reason: reply.finishReason },
    usage_metadata: {
      input_tokens: 0,
      output_tokens: 0,
      total_tokens: reply.tokens || promptTokens + estimateTokens(reply.text),
    },
  });
}
