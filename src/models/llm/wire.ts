import type { ToolDefinition } from '@langchain/core/language_models/base';
import type OpenAI from 'openai';
import type { WireCall } from './tool-calls.ts';

/** One message of a conversation, in the terms that both of OpenAI's APIs share. */
export interface WireMessage {
  role: 'system' | 'user' | 'assistant' | 'tool';
  text: string;
  /** Pictures that come with a user's message, as data URLs. */
  images?: string[];
  /** For a tool's result: the call that it answers. */
  callId?: string;
  calls?: WireCall[];
  /** Fields that came with an assistant's message, and that its provider wants back with it. */
  echo?: Record<string, unknown>;
}

export interface WireRequest {
  model: string;
  messages: WireMessage[];
  tools?: ToolDefinition[];
  stream: boolean;
  asksForUsage: boolean;
  turnsReasoningOff: boolean;
}

/** A reply, which is filled in as its stream arrives. */
export interface WireReply {
  text: string;
  /** Whole tool calls, or a stream's pieces of them. */
  callPieces: unknown[];
  echo: Record<string, unknown>;
  /** Set once the provider has ended the reply: "length" and "content_filter" mean that it was cut. */
  finishReason?: string;
  tokens?: number;
}

/** Chat Completions, or the Responses API. */
export interface WireApi {
  send(client: OpenAI, request: WireRequest, signal: AbortSignal): Promise<Response>;
  /** Returns a function that adds a stream's event, or a whole body, to `reply`. */
  reader(reply: WireReply): (payload: unknown) => void;
}
