import type { RunnableConfig } from '@langchain/core/runnables';
import { Annotation, END, START, StateGraph } from '@langchain/langgraph';
import type { z } from 'zod';
import { errorMessage } from '../../src/errors.ts';
import { type Clock, SECOND } from '../../src/infra/clock.ts';
import type { Log } from '../../src/infra/log.ts';
import type { ChatModel } from '../../src/models/llm/chat-model.ts';
import { parseModelJson } from '../../src/models/llm/json.ts';
import { oneLine } from '../../src/text/text.ts';
import { sourcesText, truncationNote } from '../answering/prompts.ts';
import type { AnswerContext } from '../context.ts';
import { withoutCitations } from '../guards/citations.ts';
import { type CheckedAnswer, guard, maskAnswer, withNotes } from '../guards/guard.ts';
import { onlyKnownLinks } from '../guards/links.ts';
import type { EvidenceItem } from '../retrieval/evidence.ts';
import { searchQuery } from '../routing/follow-up.ts';
import { getContext } from '../tools/built-in.ts';
import { extractiveReport } from './extractive-report.ts';
import { type Goal, gather, planByRules } from './gather.ts';
import { CRITIQUE, PLAN, REFLECT, writePrompt } from './prompts.ts';

export interface ResearchBudget {
  rounds: number;
  /** Once either is used up, the report is written from what is there. */
  ms?: number;
  tokens?: number;
}

interface ResearchDeps {
  model: ChatModel;
  /** The model that plans, reflects and critiques. */
  fastModel: ChatModel;
  clock: Clock;
  log: Log;
  budget: ResearchBudget;
}

const MAX_EVIDENCE_ITEMS = 24;

const list = <T>() => Annotation<T[]>({ reducer: (_, next) => next, default: () => [] });

const State = Annotation.Root({
  startedAt: Annotation<number>(),
  goals: list<Goal>(),
  /** What the next round searches for. */
  pending: list<Goal>(),
  round: Annotation<number>(),
  items: list<EvidenceItem>(),
  unknown: list<string>(),
  conflicts: list<string>(),
  report: Annotation<string>(),
  /** Set when the provider cut the report off. */
  cutNote: Annotation<string | undefined>(),
  objections: list<string>(),
  wasCutShort: Annotation<boolean>(),
});
type Values = typeof State.State;

/** The research graph: plan → search ⇄ reflect → write → critique → (repair). A step whose model fails is skipped. */
export function createResearcher({
  model,
  fastModel,
  clock,
  log,
  budget,
}: ResearchDeps): (context: AnswerContext) => Promise<CheckedAnswer> {
  const { rounds, ms = 90 * SECOND, tokens = 60_000 } = budget;
  const isOverBudget = ({ startedAt }: Values, context: AnswerContext) =>
    clock.now() - startedAt >= ms || context.spent.tokens >= tokens;

  async function ask(
    context: AnswerContext,
    step: string,
    activity: string,
    asked: ChatModel,
    system: string,
    user: string,
  ): Promise<{ text: string; cutNote?: string }> {
    context.question.progress?.step(activity);
    const end = context.trace.startSpan(step);
    return context
      .call(step, asked, [
        ['system', system],
        ['user', user],
      ])
      .then(
        (reply) => ({ text: reply.text, cutNote: truncationNote(reply) }),
        (err) => {
          end(`failed (${errorMessage(err)})`);
          log.warn({ err, step }, 'Research step passed over');
          return { text: '' };
        },
      );
  }

  const askForJson = async <T>(
    context: AnswerContext,
    step: string,
    activity: string,
    task: { schema: z.ZodType<T>; prompt(now: number): string },
    user: string,
  ) =>
    parseModelJson((await ask(context, step, activity, fastModel, task.prompt(clock.now()), user)).text, task.schema);

  const askForReport = (context: AnswerContext, step: string, activity: string, task: string) =>
    ask(context, step, activity, model, writePrompt(clock.now(), context.question.instructions), task);

  const brief = ({ goals, items }: Values, { question }: AnswerContext) =>
    [
      sourcesText({ items }),
      `Question: ${question.text}`,
      `Sub-goals:\n${goals.map(({ goal, doneWhen }) => `- ${goal} (done when: ${doneWhen})`).join('\n')}`,
    ].join('\n\n');

  async function plan(_: Values, config: RunnableConfig) {
    const context = getContext(config);
    const task = `Question: ${searchQuery(context.question)}`;
    const planned = await askForJson(context, 'plan', 'Planning the research', PLAN, task);
    const goals = planned?.goals.length ? planned.goals : planByRules(context.question, clock.now());
    return { goals, pending: goals };
  }

  async function search(state: Values, config: RunnableConfig) {
    const context = getContext(config);
    const found = (await gather(state.pending, context)).filter((item) => !state.items.includes(item));
    // A later round looks for what was missing, so it may take up to half of the room from the earlier ones.
    const kept = state.items.slice(0, Math.max(MAX_EVIDENCE_ITEMS / 2, MAX_EVIDENCE_ITEMS - found.length));
    return {
      items: [...kept, ...found].slice(0, MAX_EVIDENCE_ITEMS),
      round: state.round + 1,
      pending: [],
      wasCutShort: isOverBudget(state, context),
    };
  }

  async function reflect(state: Values, config: RunnableConfig) {
    const context = getContext(config);
    const activity = `Looking for gaps after round ${state.round}`;
    const review = await askForJson(context, 'reflect', activity, REFLECT, brief(state, context));
    const { goals = [], unknown = [], conflicts = [] } = review ?? {};
    const wanted = state.round < rounds ? goals : [];
    const wasCutShort = wanted.length > 0 && isOverBudget(state, context);
    return { unknown, conflicts, pending: wasCutShort ? [] : wanted, wasCutShort };
  }

  async function write(state: Values, config: RunnableConfig) {
    const context = getContext(config);
    if (state.items.length === 0) return { report: '' };
    const conflicts = state.conflicts.length > 0 ? `\n\nConflicts noticed:\n- ${state.conflicts.join('\n- ')}` : '';
    const task = brief(state, context) + conflicts;
    const { text, cutNote } = await askForReport(context, 'write', 'Writing the report', task);
    return { report: text, cutNote };
  }

  async function critique(state: Values, config: RunnableConfig) {
    const context = getContext(config);
    const task = `${brief(state, context)}\n\nReport:\n${state.report}`;
    const review = await askForJson(context, 'critique', 'Checking the report', CRITIQUE, task);
    const { unsupported = [], unmet = [] } = review ?? {};
    return {
      objections: [
        ...unsupported.map((claim) => `Unsupported: ${claim}`),
        ...unmet.map((goal) => `Not covered: ${goal}`),
      ],
    };
  }

  async function repair(state: Values, config: RunnableConfig) {
    const context = getContext(config);
    const task = `${brief(state, context)}\n\nYour report:\n${state.report}\n\nWrite it again in full, mending these faults. Say so where the evidence has no answer.\n- ${state.objections.join('\n- ')}`;
    const { text, cutNote } = await askForReport(context, 'repair', 'Correcting the report', task);
    return text ? { report: text, cutNote, objections: [] } : {};
  }

  const graph = new StateGraph(State)
    .addNode({ plan, search, reflect, write, critique, repair })
    .addEdge(START, 'plan')
    .addEdge('plan', 'search')
    .addConditionalEdges('search', (state) => (state.wasCutShort ? 'write' : 'reflect'))
    .addConditionalEdges('reflect', (state) => (state.pending.length > 0 ? 'search' : 'write'))
    .addConditionalEdges('write', (state, config) =>
      state.report && !isOverBudget(state, getContext(config)) ? 'critique' : END,
    )
    .addConditionalEdges('critique', (state, config) =>
      state.objections.length > 0 && !isOverBudget(state, getContext(config)) ? 'repair' : END,
    )
    .addEdge('repair', END)
    .compile();

  return async (context) => {
    const state = await graph.invoke({ startedAt: clock.now(), round: 0 }, { configurable: { context } });
    const listed = (title: string, items: string[]) =>
      items.length > 0 && `**${title}**\n- ${items.map(oneLine).join('\n- ')}`;
    const report = guard(state.report, context);
    if (report.sources.length === 0)
      return extractiveReport(state.goals, state.items, context, 'the model wrote no cited report');
    // These lists are model text, so they are filtered and masked. They say what sources lack, so no claim check.
    const sanitise = (text: string | false) =>
      text && maskAnswer(onlyKnownLinks(withoutCitations(text), context.evidence.all), [], context).text;
    return withNotes(report, [
      state.cutNote,
      sanitise(listed('Still unknown', state.unknown)),
      sanitise(listed('A check of this report objected', state.objections)),
      state.wasCutShort && '_The research reached its budget, so this is what I had._',
    ]);
  };
}
