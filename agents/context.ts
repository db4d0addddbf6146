import type { BaseMessageLike } from '@langchain/core/messages';
import type { Question } from '../src/chat/assistant.ts';
import type { ChatModel, ModelCall } from '../src/models/llm/chat-model.ts';
import { createEvidence } from './retrieval/evidence.ts';
import { createSearches, type SearchServices } from './retrieval/searches.ts';
import { findReferencedStories } from './routing/story-reference.ts';
import { createTrace } from './trace.ts';

/** The state of one answer: its searches, evidence, model calls and trace. */
export function createAnswerContext(question: Question, services: SearchServices, signal: AbortSignal) {
  const trace = createTrace();
  const evidence = createEvidence();
  const spent = { tokens: 0 };

  return {
    question,
    signal,
    evidence,
    trace,
    spent,
    ...createSearches({ question, evidence, signal, trace }, services),
    hasWeb: services.web.providers.length > 0,
    masksAllContacts: services.masksAllContacts,
    /** The stories of the news post above that the question is about. */
    referencedStories: findReferencedStories(question),

    /** Calls a model, and records that in the trace as `step`. */
    async call(step: string, model: ChatModel, messages: BaseMessageLike[], options?: ModelCall) {
      const endSpan = trace.startSpan(step);
      const reply = await model.call(messages, { ...options, signal });
      spent.tokens += reply.usage_metadata?.total_tokens ?? 0;
      const chosen = reply.tool_calls?.map(({ name }) => name).join(', ');
      endSpan(`${model.name} ${chosen ? `chose ${chosen}` : 'answered'}`);
      return reply;
    },
  };
}

export type AnswerContext = ReturnType<typeof createAnswerContext>;
