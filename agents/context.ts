import type { BaseMessageLike } from '@langchain/core/messages';
import type { Question } from '../src/chat/assistant.ts';
import type { TraceStep } from '../src/feedback/feedback.ts';
import type { ChatModel, ModelCall } from '../src/models/llm/chat-model.ts';
import { createEvidence } from './retrieval/evidence.ts';
import { createSearches, type SearchServices } from './retrieval/searches.ts';
import { findReferencedStories } from './routing/story-reference.ts';

/** The work on one question: its searches, their evidence, its model calls and the trace of it all. */
export function createAnswerContext(question: Question, services: SearchServices, signal: AbortSignal) {
  const trace: TraceStep[] = [];
  const evidence = createEvidence();
  const spent = { tokens: 0 };

  /** Starts a step of the trace; the returned function ends it. */
  function startSpan(step: string): (detail: string) => void {
    const start = performance.now();
    return (detail) => void trace.push({ step, detail, ms: Math.round(performance.now() - start) });
  }

  return {
    question,
    signal,
    evidence,
    trace,
    spent,
    startSpan,
    ...createSearches({ question, evidence, signal, startSpan }, services),
    hasWeb: services.web.providers.length > 0,
    masksAllContacts: services.masksAllContacts,
    /** The stories of the post above that the question is about. */
    referencedStories: findReferencedStories(question),
    searched: (step: string) => trace.some((entry) => entry.step === step),

    async call(step: string, model: ChatModel, messages: BaseMessageLike[], options?: ModelCall) {
      const end = startSpan(step);
      const reply = await model.call(messages, { ...options, signal });
      spent.tokens += reply.usage_metadata?.total_tokens ?? 0;
      const chosen = reply.tool_calls?.map(({ name }) => name).join(', ');
      end(`${model.name} ${chosen ? `chose ${chosen}` : 'answered'}`);
      return reply;
    },
  };
}

export type AnswerContext = ReturnType<typeof createAnswerContext>;
