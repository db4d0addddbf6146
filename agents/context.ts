import type { BaseMessageLike } from '@langchain/core/messages';
import type { Question } from '../src/chat/assistant.ts';
import type { TraceStep } from '../src/feedback/feedback.ts';
import type { ChatModel, ModelCall } from '../src/models/llm/chat-model.ts';
import { createEvidence } from './retrieval/evidence.ts';
import { createSearches, type Library } from './retrieval/searches.ts';
import { storiesMeant } from './routing/story-reference.ts';

/** The work on one question: its searches, their evidence, its model calls and the trace of it all. */
export function createInquiry(question: Question, library: Library, signal: AbortSignal) {
  const trace: TraceStep[] = [];
  const evidence = createEvidence();
  const spent = { tokens: 0 };

  /** Starts a step of the trace; the returned function ends it. */
  function begin(step: string): (detail: string) => void {
    const start = performance.now();
    return (detail) => void trace.push({ step, detail, ms: Math.round(performance.now() - start) });
  }

  return {
    question,
    signal,
    evidence,
    trace,
    spent,
    begin,
    ...createSearches({ question, evidence, signal, begin }, library),
    hasWeb: library.web.providers.length > 0,
    masksAllContacts: library.masksAllContacts,
    /** The stories of the post above that the question is about. */
    meant: storiesMeant(question),
    searched: (step: string) => trace.some((entry) => entry.step === step),

    async call(step: string, model: ChatModel, messages: BaseMessageLike[], options?: ModelCall) {
      const end = begin(step);
      const reply = await model.call(messages, { ...options, signal });
      spent.tokens += reply.usage_metadata?.total_tokens ?? 0;
      const chosen = reply.tool_calls?.map(({ name }) => name).join(', ');
      end(`${model.name} ${chosen ? `chose ${chosen}` : 'answered'}`);
      return reply;
    },
  };
}

export type Inquiry = ReturnType<typeof createInquiry>;
