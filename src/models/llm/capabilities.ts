import type { ProviderError } from '../errors.ts';
import { type ModelProvider, PROMPT_SHARE } from '../provider.ts';

/** The request features that a server supports for one model. They start as a guess, which its errors correct. */
export interface Capabilities {
  /**
   * Current OpenAI models take tools on Chat Completions only with reasoning off, and those that cannot turn it off
   * need the Responses API. Other servers want neither.
   */
  api: 'noReasoning' | 'responses' | 'plain';
  tools: boolean;
  images: boolean;
  streams: boolean;
  streamOptions: boolean;
  /** The maximum size of a prompt. */
  promptTokens: number;
}

const APIS: Capabilities['api'][] = ['noReasoning', 'responses', 'plain'];

/** With less room than this for the question and its sources, a quotation is the better answer. */
const MIN_ROOM_TOKENS = 60;

export const guessCapabilities = ({ kind, contextTokens }: ModelProvider, model: string): Capabilities => ({
  api: /gpt-(5\.6|6-luna)/.test(model) ? 'noReasoning' : kind === 'openai' ? 'responses' : 'plain',
  tools: true,
  images: true,
  streams: true,
  streamOptions: true,
  promptTokens: contextTokens * PROMPT_SHARE,
});

/** Error messages are not standardised, so each of these patterns lists the known wordings. */
const TOO_LONG =
  /context.(length|window|size)|input token count|(prompt|input) is too long|reduce the length|request too large|max(imum)?.model.len|tokens.{0,30}must be <=/i;
const NAMED_SIZE =
  /"n_ctx":(\d+)|context (?:length|size|window) (?:is|of|\()(?: only)? ?(\d+)|tokens allowed \((\d+)|(\d+) maximum|(?:Limit|must be <=) (\d+)/i;
const TOOLS = /\btools?\b|tool.(choice|use|call)|function.call/i;
const UNSUPPORTED = /support|requires|enable|unknown|unrecogni[sz]ed|not (permitted|allowed|available)/i;

export interface Attempt {
  /** The APIs that this call has tried. */
  tried: Capabilities['api'][];
  hadTools: boolean;
  hadImages: boolean;
  /** The estimated size of the prompt, and of its part that cannot be shortened. */
  tokens: { total: number; fixed: number };
}

function lowerPromptLimit(
  error: ProviderError,
  { total, fixed }: Attempt['tokens'],
): Partial<Capabilities> | undefined {
  const named = Number(error.match(NAMED_SIZE)?.slice(1).find(Boolean)) * PROMPT_SHARE;
  // A prompt that already seemed to fit the named size was estimated too low.
  const promptTokens = named < total ? named : (total + fixed) / 2;
  return promptTokens - fixed >= MIN_ROOM_TOKENS ? { promptTokens } : undefined;
}

/** Infers from a server's error which capability to change before a retry. Undefined if no change would help. */
export function adaptToError(
  error: ProviderError,
  current: Capabilities,
  { tried, hadTools, hadImages, tokens }: Attempt,
): Partial<Capabilities> | undefined {
  const { status, message } = error;
  // A rate limit error also mentions tokens, and must not be read as "prompt too long".
  if (status === 429 && !/request too large/i.test(message)) return undefined;
  if (hadImages && /image|vision|multi-?modal|content must be a string/i.test(message)) return { images: false };
  if (status === 413 || error.match(TOO_LONG)) return lowerPromptLimit(error, tokens);
  const lacksResponses = current.api === 'responses' && tried.length > 1 && (status === 404 || status === 405);
  if (lacksResponses || error.match(/reasoning.effort/)) {
    const api = APIS.find((candidate) => !tried.includes(candidate));
    if (api) return { api };
  }
  if (current.streamOptions && error.match(/stream_options/)) return { streamOptions: false };
  // One tool's schema may be refused by a server that takes tools.
  const isAboutSchema = /schema|declarations\[/i.test(message);
  if (hadTools && TOOLS.test(message) && UNSUPPORTED.test(message) && !isAboutSchema) return { tools: false };
  if (current.streams && (status === 400 ? /\bstream(ing)?\b/i : /tools with stream/i).test(message))
    return { streams: false };
  return undefined;
}
