import { z } from 'zod';
import { matchesInProse } from '../../text/markdown.ts';
import { parseModelJson } from './json.ts';
import { withoutReasoning } from './reasoning.ts';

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

/** Parses a call's JSON arguments. Unrepairable ones become `{}`, and the tool's error tells the model what is missing. */
export function parseArguments({ function: { arguments: text } }: WireCall): Record<string, unknown> {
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
      function: { ...call.function, arguments: JSON.stringify(parseArguments(call)) },
    }));
}

const writtenSchema = z.object({
  name: z.string(),
  arguments: z.unknown().optional(),
  parameters: z.unknown().optional(),
});

/** The tags that start a tool call which the server left unparsed in the text. A tag followed by prose is no call. */
const CALL_START =
  /(?:<[|｜]?(?:DSML｜)?(?:tool|function)[_▁]calls?(?:[_▁]begin)?[|｜]?>|\[TOOL_CALLS\]|<\|python_tag\|>)(?=\s*(?:[{<[]|$)|[\w-]+(?:[:[{<(\n]|$))|(?<!<tool_call>\s*)<function=|to=functions\.(?=[\w-]+[^\n]*<\|message\|>)/g;
const CALLED_NAME = /^(?:<tool_call>\s*)?(?:<function=|\[TOOL_CALLS\]|to=functions\.)([\w-]+)/;
const PARAMETER = /<parameter=([\w-]+)>([\s\S]*?)<\/parameter>/g;
/** Small models write a call as plain JSON, perhaps after some commentary. */
const JSON_CALL = /\{\s*"name"\s*:\s*"([\w-]+)"/g;
/** Llama writes a call as Python would. */
const PYTHON_CALL = /^\s*\[?([\w-]+)\((.*)\)\]?\s*$/s;

function jsonCalls(text: string) {
  const calls = parseModelJson(text, z.union([writtenSchema, z.array(writtenSchema)])) ?? [];
  return [calls]
    .flat()
    .map((call) => ({ function: { name: call.name, arguments: call.arguments ?? call.parameters } }));
}

function parseWrittenCall(text: string) {
  const [start, name] = CALLED_NAME.exec(text) ?? [];
  if (!start || !name) return jsonCalls(text.replace('[TOOL_CALLS]', ''));
  const parameters = [...text.matchAll(PARAMETER)].map(([, key, value]) => [key, value?.trim()]);
  const args = parameters.length > 0 ? Object.fromEntries(parameters) : /\{[\s\S]*\}/.exec(text)?.[0];
  return [{ function: { name, arguments: args } }];
}

/** Parses the tool calls that a model wrote as text. Empty if they are malformed, and undefined if there are none. */
export function parseWrittenCalls(reply: string, toolNames: string[]): WireCall[] | undefined {
  // gpt-oss addresses a tool on a channel, which `withoutReasoning` would strip.
  const text = withoutReasoning(reply) || (reply.includes('<|message|>') ? reply : '');
  const starts = matchesInProse(text, CALL_START).map(({ index }) => index);
  if (starts.length > 0)
    return assembleCalls(starts.flatMap((at, i) => parseWrittenCall(text.slice(at, starts[i + 1]))));
  const [, name = '', list = ''] = PYTHON_CALL.exec(text) ?? [];
  if (toolNames.includes(name))
    return assembleCalls([{ function: { name, arguments: `{${list.replace(/(^|,\s*)(\w+)=/g, '$1"$2":')}}` } }]);
  const json = [...text.matchAll(JSON_CALL)].find(([, called = '']) => toolNames.includes(called));
  // The call may be wrapped in another object, so the last brace is dropped, and jsonrepair closes what is open.
  const object = json && text.slice(json.index).replace(/\}\s*(?:\]\s*)?(?:```\s*)?$/, '');
  return object === undefined ? undefined : assembleCalls(jsonCalls(object));
}

/** A text up to the first call that is written in it. */
export const withoutWrittenCalls = (text: string) => text.slice(0, matchesInProse(text, CALL_START)[0]?.index);
