import type OpenAI from 'openai';
import { z } from 'zod';
import { ProviderError } from '../errors.ts';
import type { WireApi, WireMessage, WireReply } from './wire.ts';

const itemSchema = z.object({
  type: z.string(),
  /** "commentary" is what a model says about its work, and "final_answer" the reply. */
  phase: z.string().nullish(),
  content: z.array(z.object({ text: z.string().optional() })).nullish(),
  call_id: z.string().optional(),
  name: z.string().optional(),
  arguments: z.unknown().optional(),
});

const responseSchema = z.object({
  status: z.string().optional(),
  output: z.array(itemSchema),
  error: z.unknown().optional(),
  incomplete_details: z.object({ reason: z.string().optional() }).nullish(),
  usage: z.object({ total_tokens: z.number() }).nullish(),
});

const eventSchema = z.object({
  type: z.string(),
  output_index: z.number().optional(),
  item: itemSchema.optional(),
  delta: z.unknown().optional(),
  response: z.unknown().optional(),
});

function toItems({
  role,
  text,
  images = [],
  callId = '',
  calls = [],
  echo,
}: WireMessage): OpenAI.Responses.ResponseInputItem[] {
  if (role === 'tool') return [{ type: 'function_call_output', call_id: callId, output: text }];
  if (images.length > 0) {
    const pictures = images.map((image_url) => ({ type: 'input_image' as const, image_url, detail: 'auto' as const }));
    return [{ role, content: [{ type: 'input_text', text }, ...pictures] }];
  }
  const message = echo?.commentary ? { content: String(echo.commentary), phase: 'commentary' as const } : undefined;
  return [
    ...(message ? [{ role, ...message }] : []),
    ...(text
      ? [{ role, content: text, ...(echo?.phase === 'final_answer' && { phase: 'final_answer' as const }) }]
      : []),
    ...calls.map((call) => ({ type: 'function_call' as const, call_id: call.id, ...call.function })),
  ];
}

function readResponse(reply: WireReply, payload: unknown): void {
  const response = responseSchema.safeParse(payload).data;
  if (!response) throw new Error('its reply is not a response');
  if (response.error) throw new ProviderError(response);
  const { output, status, incomplete_details, usage } = response;
  const messages = output.filter(({ type }) => type === 'message');
  const textOf = (isCommentary: boolean) =>
    messages
      .filter(({ phase }) => (phase === 'commentary') === isCommentary)
      .map(({ content }) => (content ?? []).map(({ text = '' }) => text).join(''))
      .join('\n\n');
  reply.text = textOf(false);
  reply.echo = { commentary: textOf(true) || undefined, phase: messages.at(-1)?.phase ?? undefined };
  reply.callPieces = output
    .filter(({ type }) => type === 'function_call')
    .map((call) => ({ id: call.call_id, function: call }));
  const cut = incomplete_details?.reason === 'content_filter' ? 'content_filter' : 'length';
  reply.finishReason = status === 'incomplete' ? cut : 'stop';
  reply.tokens = usage?.total_tokens;
}

/** OpenAI's Responses API, which its reasoning models need for tool calls. Nothing is stored at OpenAI. */
export const responses: WireApi = {
  send: (client, { model, messages, tools, stream }, signal) =>
    client.responses
      .create(
        {
          model,
          input: messages.flatMap(toItems),
          tools: tools?.map(
            (tool) => ({ type: 'function', strict: false, ...tool.function }) as OpenAI.Responses.FunctionTool,
          ),
          stream,
          store: false,
        },
        { signal },
      )
      .asResponse(),

  reader(reply) {
    const commentary = new Set<number | undefined>();
    return (payload) => {
      const event = eventSchema.safeParse(payload).data;
      if (!event) readResponse(reply, payload);
      else if (/^response\.(completed|incomplete|failed)$/.test(event.type)) readResponse(reply, event.response);
      else if (event.item?.phase === 'commentary') commentary.add(event.output_index);
      else if (event.type === 'response.output_text.delta' && !commentary.has(event.output_index))
        reply.text += String(event.delta);
    };
  },
};
