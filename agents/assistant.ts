import type { Assistant } from '../src/chat/assistant.ts';
import { type Clock, MINUTE } from '../src/infra/clock.ts';
import { withDeadline } from '../src/infra/deadline.ts';
import { messageOf } from '../src/infra/errors.ts';
import type { Log } from '../src/infra/log.ts';
import type { ChatModel } from '../src/infra/models/chat.ts';
import { searchQuery } from './follow-up.ts';
import { guard } from './guard.ts';
import { createInquiry, type Inquiry, type Library } from './inquiry.ts';
import { NOT_FOUND } from './prompts.ts';
import { answerByQuoting, type Draft, nothingFound } from './quoting.ts';
import { asksForSummary } from './thread-summary.ts';

export interface AssistantOptions extends Library {
  model?: ChatModel;
  clock: Clock;
  log: Log;
  timeoutMs?: number;
}

const OWN_KNOWLEDGE = "_From the model's own knowledge: no source backs this answer._";

const FROM_THREAD = "_From this thread and the model's own knowledge._";
const UNREADABLE =
  'I am not allowed to read what people said in this thread. Paste the text, and I will work from that.';

export function createAssistant({ model, clock, log, timeoutMs = MINUTE, ...library }: AssistantOptions): Assistant {
  // LangChain takes most of a second to load, which a bot with no model never pays.
  const agent = model && import('./react.ts').then(({ createReactAgent }) => createReactAgent(model, library, clock));

  async function answer(inquiry: Inquiry): Promise<Draft> {
    const { text: asked, thread, stories = [] } = inquiry.question;
    const saying = (text: string): Draft => ({ text, format: 'plain', sources: [] });
    if (inquiry.meant.missing !== undefined && asked.length < 40)
      return saying(`The stories here are numbered 1 to ${stories.length}.`);
    if (thread === 'unreadable' && stories.length === 0 && asksForSummary(asked)) return saying(UNREADABLE);
    if (!agent) return answerByQuoting(inquiry, 'no model is set');
    const end = inquiry.begin('fallback');
    try {
      const written = await (await agent)(inquiry);
      if (!written) throw new Error('The model gave no answer.');
      if (written.includes(NOT_FOUND)) return nothingFound(inquiry);
      const { text, sources } = guard(written, inquiry);
      const basis = Array.isArray(thread) && thread.length > 0 ? FROM_THREAD : OWN_KNOWLEDGE;
      return { text: sources.length > 0 ? text : `${text}\n\n${basis}`, format: 'markdown', sources };
    } catch (error) {
      log.warn(`Quoting instead of answering: ${messageOf(error)}`);
      end(messageOf(error));
      return answerByQuoting(inquiry, 'the model is unavailable');
    }
  }

  return (question) =>
    withDeadline(timeoutMs, undefined, async (signal) => {
      const inquiry = createInquiry(question, library, signal);
      const draft = await answer(inquiry);
      const isForDocuments =
        inquiry.searched('documents') &&
        !inquiry.searched('stories') &&
        !inquiry.searched('news') &&
        !asksForSummary(question.text);
      const isGap = isForDocuments && !draft.sources.some(({ kind }) => kind === 'document');
      return { ...draft, trace: inquiry.trace, gap: isGap ? searchQuery(question) : undefined };
    });
}
