import type OpenAI from 'openai';
import { z } from 'zod';
import type { WireApi, WireMessage, WireReply } from './wire.ts';

/** Mistral's reasoning models send a list of parts, of which only those of type "text" are the reply. */
const parts = z
  .array(z.object({ type: z.string(), text: z.string().catch('') }))
  .transform((all) => all.map(({ type, text }) => (type === 'text' ? text : '')).join(''));

const reasoningDetail = z.looseObject({
  type: z.string().optional(),
  index: z.number().optional(),
  text: z.string().nullish(),
  summary: z.string().nullish(),
});
type ReasoningDetail = z.infer<typeof reasoningDetail>;

const messageSchema = z.object({
  content: z.union([z.string(), parts]).nullish(),
  tool_calls: z.array(z.unknown()).nullish(),
  reasoning_content: z.string().nullish(),
  reasoning_details: z.array(reasoningDetail).nullish().catch(undefined),
});

const payloadSchema = z.object({
  choices: z
    .array(
      z.object({
        delta: messageSchema.nullish(),
        message: messageSchema.nullish(),
        finish_reason: z.string().nullish(),
      }),
    )
    .nullish(),
  usage: z.object({ total_tokens: z.number() }).nullish().catch(undefined),
});

function toMessage({ role, text, images = [], callId, calls, echo }: WireMessage) {
  const content =
    images.length > 0
      ? [{ type: 'text', text }, ...images.map((url) => ({ type: 'image_url', image_url: { url } }))]
      : text;
  const message = { role, content, tool_call_id: callId, tool_calls: calls?.length ? calls : undefined, ...echo };
  return message as OpenAI.ChatCompletionMessageParam;
}

/** OpenRouter streams a block of reasoning in pieces and signs the whole, so the pieces are joined again. */
function addReasoningPiece(details: ReasoningDetail[], piece: ReasoningDetail): void {
  const last = details.at(-1);
  const field = piece.type === 'reasoning.summary' ? 'summary' : 'text';
  if (last && last.type === piece.type && last.index === piece.index && piece.type !== 'reasoning.encrypted') {
    const filled = Object.entries(piece).filter(([, value]) => value);
    Object.assign(last, Object.fromEntries(filled), { [field]: (last[field] ?? '') + (piece[field] ?? '') });
  } else details.push(piece);
}

function read(reply: WireReply, payload: unknown): void {
  const parsed = payloadSchema.safeParse(payload).data;
  if (!parsed) throw new Error('its reply is not a chat completion');
  const { delta, message, finish_reason } = parsed.choices?.[0] ?? {};
  const { content, tool_calls, reasoning_content, reasoning_details } = delta ?? message ?? {};
  const { echo } = reply;
  reply.text += content ?? '';
  reply.callPieces.push(...(tool_calls ?? []));
  reply.finishReason = finish_reason || reply.finishReason;
  reply.tokens = parsed.usage?.total_tokens ?? reply.tokens;
  if (typeof reasoning_content === 'string')
    echo.reasoning_content = (echo.reasoning_content ?? '') + reasoning_content;
  for (const piece of reasoning_details ?? []) {
    echo.reasoning_details ??= [];
    const details = echo.reasoning_details as ReasoningDetail[];
    if (delta) addReasoningPiece(details, piece);
    else details.push(piece);
  }
}

/** The Chat Completions API, which every OpenAI-compatible server has. */
export const chatCompletions: WireApi = {
  send: (client, { model, messages, tools, stream, asksForUsage, turnsReasoningOff }, signal) =>
    client.chat.completions
      .create(
        {
          model,
          messages: messages.map(toMessage),
          tools: tools as OpenAI.ChatCompletionTool[] | undefined,
          stream,
          stream_options: stream && asksForUsage ? { include_usage: true } : undefined,
          reasoning_effort: turnsReasoningOff ? 'none' : undefined,
        },
        { signal },
      )
      .asResponse(),
  reader: (reply) => (payload) => read(reply, payload),
};
