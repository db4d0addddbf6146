import type { Question } from '../src/chat/assistant.ts';
import type { ChatModel, ModelCall, Prompt } from '../src/models/llm/chat-model.ts';
import { createEvidence } from './retrieval/evidence.ts';
import { createSearches, type SearchServices } from './retrieval/searches.ts';
import { findIntent } from './routing/intent.ts';
import { findReferencedStories } from './routing/story-reference.ts';
import { createTrace } from './trace.ts';

/** The state of one answer: its searches, evidence, model calls and trace. */
export function createAnswerContext(question: Question, services: SearchServices, signal: AbortSignal) {
  const trace = createTrace();
  const evidence = createEvidence();
  const spent = { tokens: 0 };
  const intent = findIntent(question);
  // A request about the conversation would give the conversation away, and the web knows nothing of it.
  const { web = services.asksBeforeWeb ? 'ask' : 'auto' } = question;
  const mayUseWeb = services.web.providers.length > 0 && web !== 'off' && !question.isVolunteered;
  const webCouldHelp = mayUseWeb && ['question', 'task', 'remark'].includes(intent);
  const hasWeb = webCouldHelp && intent !== 'remark' && (web === 'auto' || Boolean(question.wantsWeb));

  return {
    question,
    signal,
    evidence,
    trace,
    spent,
    ...createSearches({ question, evidence, signal, trace, intent, hasWeb }, services),
    intent,
    hasWeb,
    offersWeb: webCouldHelp && !hasWeb,
    roomChars: services.roomChars,
    masksAllContacts: services.masksAllContacts,
    /** The stories of the news post above that the question is about. */
    referencedStories: findReferencedStories(question),

    /** Calls a model, and records that in the trace as `step`. */
    async call(step: string, model: ChatModel, prompt: Prompt, options?: ModelCall) {
      const endSpan = trace.startSpan(step);
      const reply = await model.call(prompt, { ...options, signal });
      spent.tokens += reply.usage_metadata?.total_tokens ?? 0;
      const chosen = reply.tool_calls?.map(({ name }) => name).join(', ');
      endSpan(`${model.name} ${chosen ? `chose ${chosen}` : 'answered'}`);
      return reply;
    },
  };
}

export type AnswerContext = ReturnType<typeof createAnswerContext>;
