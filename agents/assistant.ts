import type { StructuredToolInterface } from '@langchain/core/tools';
import { forbidsSearch } from '../src/access/channel-rules.ts';
import type { Answer, Assistant, Question } from '../src/chat/assistant.ts';
import { newsReply } from '../src/chat/news-reply.ts';
import { repeatsAnswer } from '../src/chat/own-words.ts';
import { errorMessage } from '../src/errors.ts';
import { withDeadline } from '../src/infra/async/deadline.ts';
import { MINUTE } from '../src/infra/clock.ts';
import { createSlots } from '../src/infra/jobs/slots.ts';
import { keepOutOfLog, withLogId } from '../src/infra/log.ts';
import { ModelError } from '../src/models/errors.ts';
import type { ChatModel } from '../src/models/llm/chat-model.ts';
import type { NewsQuery } from '../src/news/types.ts';
import { maskDocumentText, maskMessage } from '../src/text/mask.ts';
import { once } from '../src/text/memoize.ts';
import { count } from '../src/text/text.ts';
import { fixedReply, hasThread } from './answering/fixed-reply.ts';
import { gaveUp, truncationNote } from './answering/prompts.ts';
import { answerByQuoting, nothingFound, textAnswer } from './answering/quoting.ts';
import { volunteer } from './answering/volunteer.ts';
import { type AnswerContext, createAnswerContext } from './context.ts';
import { type CheckedAnswer, guard, withNotes } from './guards/guard.ts';
import { extractiveReport } from './research/extractive-report.ts';
import { gather, planByRules } from './research/gather.ts';
import type { ResearchBudget } from './research/graph.ts';
import { isToolOutput } from './retrieval/evidence.ts';
import type { SearchServices } from './retrieval/searches.ts';
import { referencedUrls, searchQuery } from './routing/follow-up.ts';
import { chooseRoute, type Route } from './routing/router.ts';
import type { McpServers } from './tools/mcp/servers.ts';

export interface AssistantOptions extends SearchServices {
  model?: ChatModel;
  fastModel?: ChatModel;
  customTools?: StructuredToolInterface[];
  mcp: Pick<McpServers, 'offer'>;
  budget: ResearchBudget;
  /** How many answers may use the model at once. */
  maxConcurrentAnswers: number;
}

const NO_MODEL = 'no model is set';
const OWN_KNOWLEDGE = "_From the model's own knowledge: no source backs this answer._";
const FROM_THREAD = "_From this thread and the model's own knowledge._";
const HOW_TO_SEARCH = 'To search the web, press the button, or start your question with "search the web for".';
const ASKS_FOR_WEB =
  /^(?:(?:yes|ok|please|can you|could you),? )*search (?:the web|the internet|online)(?:(?:,? (?:for it|for that|please))*\W*$|(?: for|:)? )/i;
const MAX_RELATED = 3;
/** A last resort. Each search has its own timeout, and a model call has an idle timeout but no overall one. */
const TIMEOUT_MS = 30 * MINUTE;

export function createAssistant({
  model,
  fastModel,
  customTools = [],
  mcp,
  budget,
  maxConcurrentAnswers,
  ...services
}: AssistantOptions): Assistant {
  const { news, clock, log } = services;
  const modelSlots = createSlots(maxConcurrentAnswers);
  // Imported lazily, because LangChain takes most of a second to load and a bot with no model never needs it.
  const loadAgent = once(async (model: ChatModel) =>
    (await import('./answering/react.ts')).createReactAgent(model, services, customTools, mcp),
  );
  const loadResearcher = once(async (model: ChatModel) =>
    (await import('./research/graph.ts')).createResearcher({
      model,
      fastModel: fastModel ?? model,
      clock,
      log,
      budget,
    }),
  );

  async function answer(context: AnswerContext): Promise<CheckedAnswer> {
    const { intent, question } = context;
    const fixed = fixedReply(question, Boolean(model));
    if (fixed) return textAnswer(fixed);
    if (!model) return answerByQuoting(context, NO_MODEL);
    const end = context.trace.startSpan('fallback');
    try {
      const reply = await (await loadAgent(model))(context);
      if (reply && gaveUp(reply.text)) return nothingFound(context);
      const checked = reply && guard(reply.text, context);
      if (!checked?.text) throw new Error('The model gave no answer.');
      const basis = hasThread(question) || (intent !== 'question' && intent !== 'task') ? FROM_THREAD : OWN_KNOWLEDGE;
      return withNotes(checked, [reply && truncationNote(reply), checked.sources.length === 0 ? basis : undefined]);
    } catch (error) {
      log.warn({ err: error }, 'Quoting instead of answering');
      end(errorMessage(error));
      return answerByQuoting(context, (error instanceof ModelError && error.userMessage) || 'the model is unavailable');
    }
  }

  async function research(context: AnswerContext): Promise<CheckedAnswer> {
    if (model) return (await loadResearcher(model))(context);
    const goals = planByRules(context.question, clock.now());
    return extractiveReport(goals, await gather(goals, context), context, NO_MODEL);
  }

  async function stories(query: NewsQuery, context: AnswerContext): Promise<Answer['news']> {
    const end = context.trace.startSpan('news');
    const { question } = context;
    const storedOnly =
      forbidsSearch(question) ||
      (services.seesRestricted(question) && repeatsAnswer(query.topic ?? '', question.history));
    const result = await news.stories({ ...query, storedOnly, muted: question.muted });
    const ms = end(count(result.stories.length, 'story', 'stories'));
    log.debug({ search: 'news', results: result.stories.length, ms }, 'Search finished');
    return newsReply(query, result);
  }

  async function runRoute(route: Route, context: AnswerContext): Promise<CheckedAnswer> {
    if (context.question.isVolunteered) return volunteer(context, model);
    if (route.kind === 'small talk') return textAnswer(route.reply);
    if (route.kind === 'news') return { ...textAnswer(''), news: await stories(route.query, context) };
    if (route.kind === 'agent') return context.question.research ? research(context) : answer(context);
    const [checked, news] = await Promise.all([answer(context), stories(route.query, context)]);
    return { ...checked, news };
  }

  async function respond(asked: Question, route: Route, signal: AbortSignal): Promise<Answer> {
    const context = createAnswerContext(
      route.kind === 'mixed' ? { ...asked, text: route.question } : asked,
      services,
      signal,
    );
    context.trace.add('route', `${route.kind}: ${route.reason}`);
    log.debug({ route: route.kind, reason: route.reason }, 'Route chosen');
    const checked = await runRoute(route, context);

    // A question about the news, a URL, an attachment or the thread does not count as a gap in the documents, and
    // nor does one that a tool answered.
    const isForDocuments =
      context.trace.has('documents') &&
      !context.errors.get('documents') &&
      !context.wasIndexing() &&
      context.intent === 'question' &&
      !asked.wantsWeb &&
      !asked.attachments?.some(({ isNew }) => isNew) &&
      !checked.text.endsWith(FROM_THREAD) &&
      referencedUrls(asked).length === 0;
    const isGap = isForDocuments && checked.sources.every((source) => source.kind === 'web' && !isToolOutput(source));
    log.debug({ sources: checked.sources.length, ...checked.checks }, 'Answer checked');
    const offersWeb = context.offersWeb && context.trace.has('documents') && checked.sources.length === 0;
    const isCited = (page: { location: string }) => checked.sources.some(({ location }) => location === page.location);
    return {
      ...checked,
      related: context.related
        .filter((page) => !isCited(page))
        .slice(0, MAX_RELATED)
        .map((page) => ({ ...page, title: maskDocumentText(page.title, context.masksAllContacts) })),
      notices: [...context.notices, ...(offersWeb ? [HOW_TO_SEARCH] : [])],
      offersWeb,
      trace: context.trace.steps,
      gap: isGap ? searchQuery(context.question) : undefined,
      tokens: context.spent.tokens,
      retrieved: context.evidence.all.map(({ text }) => text),
    };
  }

  async function accept(given: Question): Promise<Answer> {
    keepOutOfLog(given.text);
    const lastQuestion = given.history.findLast(({ role }) => role === 'user')?.text;
    const asked: Question = {
      ...given,
      // "Search the web" alone is about the question before.
      text: maskMessage(given.text).replace(ASKS_FOR_WEB, '') || (lastQuestion ?? given.text),
      wantsWeb: given.wantsWeb || ASKS_FOR_WEB.test(given.text),
    };
    const reason = asked.isVolunteered ? 'it was asked in a help channel' : asked.research && 'research was asked for';
    const route: Route = reason ? { kind: 'agent', reason } : chooseRoute(asked, news, Boolean(model));
    const start = () => withDeadline(TIMEOUT_MS, undefined, (signal) => respond(asked, route, signal));
    const usesModel =
      model && (route.kind === 'mixed' || (route.kind === 'agent' && (reason || !fixedReply(asked, true))));
    return usesModel ? modelSlots.run(clock.now(), start) : start();
  }

  return (question) => withLogId(crypto.randomUUID().slice(0, 8), () => accept(question));
}
