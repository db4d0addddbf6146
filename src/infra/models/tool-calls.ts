import { z } from 'zod';
import { parseModelJson } from './json.ts';

/** A tool call as Chat Completions sends it. Gemini signs its calls in `extra_content`, and wants that back. */
export interface WireCall {
  id: string;
  type: 'function';
  function: { name: string; arguments: string };
  extra_content?: unknown;
}

const pieceSchema = z.object({
  index: z.number().nullish(),
  id: z.string().nullish(),
  function: z.object({ name: z.string().nullish(), arguments: z.unknown().optional() }).nullish(),
  extra_content: z.unknown().optional(),
});

const argumentsSchema = z.record(z.string(), z.unknown());

/** Arguments beyond repair become none, and the tool's complaint then tells the model what it lacks. */
export function argumentsOf({ function: { arguments: text } }: WireCall): Record<string, unknown> {
  const entries = Object.entries(parseModelJson(text, argumentsSchema) ?? {});
  return Object.fromEntries(entries.filter(([, value]) => value !== null));
}

/** Joins whole calls or a stream's pieces. Gemini's pieces have no index, and a signature may come as one of its own. */
export function assembleCalls(pieces: unknown[]): WireCall[] {
  const calls: (WireCall & { index?: number | null })[] = [];
  for (const { index, id, function: part, extra_content } of pieces.flatMap(
    (piece) => pieceSchema.safeParse(piece).data ?? [],
  )) {
    const known = id
      ? calls.find((call) => call.id === id)
      : calls.findLast((call) => index == null || call.index === index);
    const call =
      known && (id || !part?.name)
        ? known
        : {
            id: id || `call_${crypto.randomUUID().slice(0, 8)}`,
            index,
            type: 'function' as const,
            function: { name: '', arguments: '' },
          };
    if (call !== known) calls.push(call);
    call.function.name ||= part?.name ?? '';
    call.function.arguments +=
      typeof part?.arguments === 'string' ? part.arguments : (JSON.stringify(part?.arguments ?? undefined) ?? '');
    if (extra_content) Object.assign(call, { extra_content });
  }
  return calls
    .filter((call) => call.function.name)
    .map(({ index: _, ...call }) => ({
      ...call,
      function: { ...call.function, arguments: JSON.stringify(argumentsOf(call)) },
    }));
}

const writtenSchema = z.object({
  name: z.string(),
  arguments: z.unknown().optional(),
  parameters: z.unknown().optional(),
});

/** Small models write a call as their reply. */
export function callWrittenIn(text: string, toolNames: string[]): WireCall[] {
  const call = /^\s*(<tool_call>|```|\{)/.test(text) ? parseModelJson(text, writtenSchema) : undefined;
  return call && toolNames.includes(call.name)
    ? assembleCalls([{ function: { name: call.name, arguments: call.arguments ?? call.parameters } }])
    : [];
}
