import {
  AIMessage,
  type BaseMessage,
  HumanMessage,
  SystemMessage,
  type ToolCall,
  ToolMessage,
} from '@langchain/core/messages';
import type { RunnableConfig } from '@langchain/core/runnables';
import type { StructuredToolInterface } from '@langchain/core/tools';
import { convertToOpenAITool } from '@langchain/core/utils/function_calling';
import { Annotation, END, START, StateGraph } from '@langchain/langgraph';
import { errorMessage } from '../../src/errors.ts';
import { withDeadline } from '../../src/infra/async/deadline.ts';
import { SECOND } from '../../src/infra/clock.ts';
import type { ChatModel } from '../../src/models/llm/chat-model.ts';
import type { AnswerContext } from '../context.ts';
import { findCitations, withoutCitations } from '../guards/citations.ts';
import { createDraftStream } from '../guards/drafts.ts';
import { prefetchEvidence } from '../retrieval/prefetch.ts';
import type { SearchServices } from '../retrieval/searches.ts';
import { searchQuery } from '../routing/follow-up.ts';
import { builtInTools, getContext } from '../tools/built-in.ts';
import { gaveUp, sourcesText, systemPrompt, threadText } from './prompts.ts';

const MAX_MODEL_CALLS = 4;
const MAX_TOOL_CALLS = 4;
const CUSTOM_TOOL_TIMEOUT_MS = 10 * SECOND;

const State = Annotation.Root({
  messages: Annotation<BaseMessage[]>({ reducer: (all, more) => [...all, ...more], default: () => [] }),
  calls: Annotation<number>({ reducer: (sum, more) => sum + more, default: () => 0 }),
  /** The model's last reply was empty, so it is asked again without tools. */
  wasBlank: Annotation<boolean>(),
});
type Values = typeof State.State;

const isAboutThread = ({ question: { thread } }: AnswerContext) => Array.isArray(thread) && thread.length > 0;

/**
 * The ReAct loop: think ⇄ act. The documents are always searched first, in code, and their passages go into the first
 * model call. Resolves with the model's last reply, or with undefined if it never reached an answer.
 */
export function createReactAgent(
  model: ChatModel,
  services: SearchServices,
  customTools: StructuredToolInterface[],
): (context: AnswerContext) => Promise<AIMessage | undefined> {
  const tools = [...builtInTools(services), ...customTools];
  const definitions = tools.map((tool) => convertToOpenAITool(tool));

  async function buildPrompt(context: AnswerContext) {
    const { text, history, thread } = context.question;
    const { documents, stories, pages } = await prefetchEvidence(context);
    const prompt = [
      Array.isArray(thread) && thread.length > 0 && `Said in this thread:\n${threadText(thread)}`,
      stories && `The news that the question is about:\n${sourcesText(stories)}`,
      ...pages.map((page) => `The page that the question links to:\n${sourcesText(page)}`),
      `From the team's documents:\n${sourcesText(documents)}`,
      `Question: ${text}`,
    ];
    return {
      messages: [
        new SystemMessage(systemPrompt(services.clock.now())),
        // An earlier answer's citation numbers refer to other sources, so they are removed.
        ...history.map(({ role, text }) =>
          role === 'user' ? new HumanMessage(text) : new AIMessage(withoutCitations(text)),
        ),
        new HumanMessage(prompt.filter(Boolean).join('\n\n')),
      ],
    };
  }

  async function think({ messages, calls, wasBlank }: Values, config: RunnableConfig) {
    const context = getContext(config);
    const mayAct = calls + 1 < MAX_MODEL_CALLS && !wasBlank;
    const reply = await context.call('model', model, messages, {
      tools: definitions,
      mustAnswer: !mayAct,
      onText: createDraftStream(context),
    });
    const isBlank = !reply.tool_calls?.length && !reply.text.trim();
    return { messages: isBlank ? [] : [reply], calls: isBlank && wasBlank ? MAX_MODEL_CALLS : 1, wasBlank: isBlank };
  }

  async function runTool({ name, args }: ToolCall, context: AnswerContext): Promise<string> {
    const tool = tools.find((candidate) => candidate.name === name);
    if (!tool)
      throw new Error(`There is no such tool. Use one of ${tools.map((known) => known.name).join(', ')}, or answer.`);
    if (!customTools.includes(tool)) return tool.invoke(args, { configurable: { context } });
    const run = () => withDeadline(CUSTOM_TOOL_TIMEOUT_MS, context.signal, (signal) => tool.invoke(args, { signal }));
    return sourcesText(
      await context.tool(name, args, () =>
        run().then((output) => (typeof output === 'string' ? output : JSON.stringify(output ?? null))),
      ),
    );
  }

  /** Runs the tool calls. Each gets a result message, even if that is only an error. */
  async function act({ messages }: Values, config: RunnableConfig) {
    const results = ((messages.at(-1) as AIMessage).tool_calls ?? []).map(async (call, i) => {
      const content =
        i < MAX_TOOL_CALLS
          ? await runTool(call, getContext(config)).catch((error) => `Error: ${errorMessage(error)}`)
          : 'Too many calls at once.';
      return new ToolMessage({ tool_call_id: call.id ?? '', content });
    });
    return { messages: await Promise.all(results) };
  }

  /** Searches the web on the model's behalf, because small models often give up without trying a tool. */
  async function web(_: unknown, config: RunnableConfig) {
    const context = getContext(config);
    const found = await context.web(searchQuery(context.question));
    return {
      messages: [new HumanMessage(`From the web:\n${sourcesText(found)}\n\nQuestion: ${context.question.text}`)],
    };
  }

  function next({ messages, calls, wasBlank }: Values, config: RunnableConfig) {
    const context = getContext(config);
    const reply = messages.at(-1) as AIMessage;
    if (calls >= MAX_MODEL_CALLS) return END;
    if (wasBlank) return 'think';
    if (reply.tool_calls?.length) return 'act';
    // A model without tools cannot request a web search, so an answer with no citation counts as that request.
    const lacksSources =
      !model.takesTools() && !isAboutThread(context) && findCitations(reply.text, context.evidence.all).length === 0;
    return (gaveUp(reply.text) || lacksSources) && context.hasWeb && !context.trace.has('web') ? 'web' : END;
  }

  const graph = new StateGraph(State)
    .addNode('think', think)
    .addNode('act', act)
    .addNode('web', web)
    .addEdge(START, 'think')
    .addConditionalEdges('think', next, ['think', 'act', 'web', END])
    .addEdge('act', 'think')
    .addEdge('web', 'think')
    .compile();

  return async (context) => {
    const { messages, wasBlank } = await graph.invoke(await buildPrompt(context), {
      configurable: { context },
      signal: context.signal,
    });
    const reply = messages.at(-1) as AIMessage;
    return wasBlank || reply.tool_calls?.length ? undefined : reply;
  };
}
