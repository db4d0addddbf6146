import type { Assistant } from '../src/chat/assistant.ts';
import { type Clock, MINUTE } from '../src/infra/clock.ts';
import { withDeadline } from '../src/infra/deadline.ts';
import { messageOf } from '../src/infra/errors.ts';
import type { Log } from '../src/infra/log.ts';
import type { ChatModel } from '../src/infra/models/chat.ts';
import { settleCitations } from './citations.ts';
import { createInquiry, type Inquiry, type Library } from './inquiry.ts';
import { NOT_FOUND } from './prompts.ts';
import { answerByQuoting, type Draft, nothingFound } from './quoting.ts';

export interface AssistantOptions extends Library {
  model?: ChatModel;
  clock: Clock;
  log: Log;
  timeoutMs?: number;
}

const OWN_KNOWLEDGE = "_From the model's own knowledge: no source backs this answer._";

export function createAssistant({ model, clock, log, timeoutMs = MINUTE, ...library }: AssistantOptions): Assistant {
  // LangChain takes most of a second to load, which a bot with no model never pays.
  const agent = model && import('./react.ts').then(({ createReactAgent }) => createReactAgent(model, library, clock));

  async function answer(inquiry: Inquiry): Promise<Draft> {
    if (!agent) return answerByQuoting(inquiry, 'no model is set');
    const end = inquiry.begin('fallback');
    try {
      const written = await (await agent)(inquiry);
      if (!written) throw new Error('The model gave no answer.');
      if (written.includes(NOT_FOUND)) return nothingFound(inquiry);
      const { text, sources } = settleCitations(written, inquiry.evidence.all);
      return { text: sources.length > 0 ? text : `${text}\n\n${OWN_KNOWLEDGE}`, format: 'markdown', sources };
    } catch (error) {
      log.warn(`Quoting instead of answering: ${messageOf(error)}`);
      end(messageOf(error));
      return answerByQuoting(inquiry, 'the model is unavailable');
    }
  }

  return (question) =>
    withDeadline(timeoutMs, undefined, async (signal) => {
      const inquiry = createInquiry(question, library, signal);
      return { ...(await answer(inquiry)), trace: inquiry.trace };
    });
}
