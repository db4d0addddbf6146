import type { StructuredToolInterface } from '@langchain/core/tools';
import type { Answer, Assistant, Question } from '../src/chat/assistant.ts';
import { newsReply } from '../src/chat/news-reply.ts';
import { messageOf } from '../src/errors.ts';
import { withDeadline } from '../src/infra/async/deadline.ts';
import { MINUTE } from '../src/infra/clock.ts';
import type { Log } from '../src/infra/log.ts';
import { ModelError } from '../src/models/errors.ts';
import type { ChatModel } from '../src/models/llm/chat-model.ts';
import type { NewsQuery } from '../src/news/types.ts';
import { maskSecrets } from '../src/text/mask.ts';
import { addressesIn, count } from '../src/text/text.ts';
import { cutNoteOf, gaveUp } from './answering/prompts.ts';
import { answerByQuoting, nothingFound, saying } from './answering/quoting.ts';
import { createInquiry, type Inquiry } from './context.ts';
import { type Draft, guard, withNotes } from './guards/guard.ts';
import { digestOf } from './research/extractive-report.ts';
import { gather, planByRules } from './research/gather.ts';
import type { ResearchBudget } from './research/graph.ts';
import type { Library } from './retrieval/searches.ts';
import { searchQuery } from './routing/follow-up.ts';
import { type Route, route } from './routing/router.ts';
import { asksForSummary } from './routing/thread-summary.ts';

export interface AssistantOptions extends Library {
  model?: ChatModel;
  fastModel?: ChatModel;
  ownTools?: StructuredToolInterface[];
  budget: ResearchBudget;
  log: Log;
}

const NO_MODEL = 'no model is set';
const OWN_KNOWLEDGE = "_From the model's own knowledge: no source backs this answer._";
const FROM_THREAD = "_From this thread and the model's own knowledge._";
const UNREADABLE =
  'I am not allowed to read what people said in this thread. Paste the text, and I will work from that.';
/** A last resort. Each search has its own deadline, and a model is limited by its silence, not by the time that it takes. */
const TIMEOUT_MS = 30 * MINUTE;

export function createAssistant({
  model,
  fastModel,
  ownTools = [],
  budget,
  log,
  ...library
}: AssistantOptions): Assistant {
  const { news, clock } = library;
  // LangChain takes most of a second to load, which a bot with no model never pays.
  const loadAgent = once(async (model: ChatModel) =>
    (await import('./answering/react.ts')).createReactAgent(model, library, ownTools),
  );
  const loadResearcher = once(async (model: ChatModel) =>
    (await import('./research/graph.ts')).createResearcher({ model, fastModel: fastModel ?? model, clock, budget }),
  );

  async function answer(inquiry: Inquiry): Promise<Draft> {
    const { text, thread, stories = [] } = inquiry.question;
    if (inquiry.meant.missing !== undefined) return saying(`The stories here are numbered 1 to ${stories.length}.`);
    if (thread === 'unreadable' && stories.length === 0 && asksForSummary(text)) return saying(UNREADABLE);
    if (!model) return answerByQuoting(inquiry, NO_MODEL);
    const end = inquiry.begin('fallback');
    try {
      const reply = await (await loadAgent(model))(inquiry);
      if (reply && gaveUp(reply.text)) return nothingFound(inquiry);
      const draft = reply && guard(reply.text, inquiry);
      if (!draft?.text) throw new Error('The model gave no answer.');
      const basis = Array.isArray(thread) && thread.length > 0 ? FROM_THREAD : OWN_KNOWLEDGE;
      return withNotes(draft, [reply && cutNoteOf(reply), draft.sources.length === 0 ? basis : undefined]);
    } catch (error) {
      log.warn(`Quoting instead of answering: ${messageOf(error)}`);
      end(messageOf(error));
      return answerByQuoting(inquiry, (error instanceof ModelError && error.forReaders) || 'the model is unavailable');
    }
  }

  async function research(inquiry: Inquiry): Promise<Draft> {
    if (model) return (await loadResearcher(model))(inquiry);
    const goals = planByRules(inquiry, clock.now());
    return digestOf(goals, await gather(goals, inquiry), inquiry, NO_MODEL);
  }

  async function stories(query: NewsQuery, inquiry: Inquiry): Promise<Answer['news']> {
    const end = inquiry.begin('news');
    const result = await news.stories(query);
    end(count(result.stories.length, 'story', 'stories'));
    return newsReply(query, result);
  }

  async function follow(way: Route, inquiry: Inquiry): Promise<Draft> {
    if (way.kind === 'small talk') return saying(way.reply);
    if (way.kind === 'news') return { ...saying(''), news: await stories(way.query, inquiry) };
    if (way.kind === 'agent') return inquiry.question.research ? research(inquiry) : answer(inquiry);
    const [draft, news] = await Promise.all([answer(inquiry), stories(way.query, inquiry)]);
    return { ...draft, news };
  }

  return (given) =>
    withDeadline(TIMEOUT_MS, undefined, async (signal) => {
      const asked: Question = { ...given, text: maskSecrets(given.text) };
      const way: Route = asked.research
        ? { kind: 'agent', reason: 'research was asked for' }
        : route(asked, news, Boolean(model));
      const inquiry = createInquiry(way.kind === 'mixed' ? { ...asked, text: way.question } : asked, library, signal);
      inquiry.begin('route')(`${way.kind}: ${way.reason}`);
      const draft = await follow(way, inquiry);

      // A question about the news, a link or the thread is none for the documents.
      const isForDocuments =
        inquiry.searched('documents') &&
        !inquiry.problems.get('documents') &&
        !asksForSummary(asked.text) &&
        addressesIn(asked.text).length === 0;
      const isGap = isForDocuments && draft.sources.every(({ kind }) => kind === 'web');
      return {
        ...draft,
        trace: inquiry.trace,
        gap: isGap ? searchQuery(inquiry.question) : undefined,
        tokens: inquiry.spent.tokens,
        retrieved: inquiry.evidence.all.map(({ text }) => text),
      };
    });
}

function once<Input, Result>(make: (input: Input) => Result): (input: Input) => Result {
  let made: Result | undefined;
  return (input) => {
    made ??= make(input);
    return made;
  };
}
