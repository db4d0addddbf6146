import { type AIMessage, type BaseMessage, HumanMessage, type ToolCall, ToolMessage } from '@langchain/core/messages';
import type { RunnableConfig } from '@langchain/core/runnables';
import type { StructuredToolInterface } from '@langchain/core/tools';
import { convertToOpenAITool } from '@langchain/core/utils/function_calling';
import { Annotation, END, START, StateGraph } from '@langchain/langgraph';
import { errorMessage } from '../../src/errors.ts';
import { withDeadline } from '../../src/infra/async/deadline.ts';
import { SECOND } from '../../src/infra/clock.ts';
import type { ChatModel, PromptLimits } from '../../src/models/llm/chat-model.ts';
import { count } from '../../src/text/text.ts';
import type { AnswerContext } from '../context.ts';
import { findCitations } from '../guards/citations.ts';
import { createDraftStream } from '../guards/drafts.ts';
import { type Prefetched, prefetchEvidence } from '../retrieval/prefetch.ts';
import type { SearchServices } from '../retrieval/searches.ts';
import { searchQuery, splitQuestion } from '../routing/follow-up.ts';
import { builtInTools, getContext } from '../tools/built-in.ts';
import { callWithTools, runMcpTool } from '../tools/mcp/answer-tools.ts';
import type { McpServers, McpTool } from '../tools/mcp/servers.ts';
import { buildPrompt } from './build-prompt.ts';
import { hasThread } from './fixed-reply.ts';
import { gaveUp, sourcesText, systemPrompt } from './prompts.ts';

const MAX_MODEL_CALLS = 4;
const MAX_TOOL_CALLS = 4;
const CUSTOM_TOOL_TIMEOUT_MS = 10 * SECOND;

const State = Annotation.Root({
  prefetched: Annotation<Prefetched>(),
  /** The tools of MCP servers that this answer may use. */
  mcpTools: Annotation<McpTool[]>(),
  /** What has followed the first prompt: the model's replies, and the results of tools. */
  messages: Annotation<BaseMessage[]>({ reducer: (all, more) => [...all, ...more], default: () => [] }),
  calls: Annotation<number>({ reducer: (sum, more) => sum + more, default: () => 0 }),
  /** The model's last reply was empty, so it is asked again without tools. */
  wasBlank: Annotation<boolean>(),
});
type Values = typeof State.State;

const hasOwnMaterial = ({ question }: AnswerContext) => hasThread(question) || Boolean(question.attachments?.length);

/** Tells the reader what the model was not shown. */
function noteOmissions(
  { notices, intent }: AnswerContext,
  { attached, noteUnread }: Prefetched,
  { pictures, omittedMessages }: ReturnType<typeof buildPrompt>,
): void {
  for (const item of attached) {
    if (item.image && !pictures.includes(item)) noteUnread(item.title, 'the model did not take the picture');
    if (item.omitted) notices.add(`${item.title} is too long to read whole: ${item.omitted}`);
  }
  if (omittedMessages > 0 && (intent === 'summary' || intent === 'thread'))
    notices.add(
      `The thread is too long for the model, so ${count(omittedMessages, 'earlier message')} had to be left out.`,
    );
}

/**
 * The ReAct loop: think ⇄ act. The documents are always searched first, in code, and their passages go into the first
 * model call. Resolves with the model's last reply, or with undefined if it never reached an answer.
 */
export function createReactAgent(
  model: ChatModel,
  services: SearchServices,
  customTools: StructuredToolInterface[],
  mcp: Pick<McpServers, 'offer'>,
): (context: AnswerContext) => Promise<AIMessage | undefined> {
  // A team's own tool takes the place of a built-in one of the same name.
  const builtIn = builtInTools(services).filter(({ name }) => !customTools.some((tool) => tool.name === name));
  const tools = [...builtIn, ...customTools];
  const names = tools.map(({ name }) => name);
  const definitions = tools.map((tool) => convertToOpenAITool(tool));

  async function think({ messages: turns, prefetched, mcpTools, calls, wasBlank }: Values, config: RunnableConfig) {
    const context = getContext(config);
    const system = systemPrompt(services.clock.now(), context.question.instructions);
    const parts = { system, question: context.question, prefetched, turns };
    let sent: ReturnType<typeof buildPrompt> | undefined;
    // The model's client calls this again, with tighter limits, if the server refuses the prompt.
    const prompt = (limits: PromptLimits) => {
      sent = buildPrompt(parts, limits);
      return sent.messages;
    };
    const mustAnswer = calls + 1 >= MAX_MODEL_CALLS || wasBlank;
    const { reply, accepted } = await callWithTools(
      definitions.filter((tool) => context.hasWeb || tool.function.name !== 'search_web'),
      mcpTools,
      (tools) => context.call('model', model, prompt, { tools, mustAnswer, onText: createDraftStream(context) }),
      services.log,
    );
    if (sent && calls === 0) noteOmissions(context, prefetched, sent);
    const isBlank = !reply.tool_calls?.length && !reply.text.trim();
    return {
      messages: isBlank ? [] : [reply],
      calls: isBlank && wasBlank ? MAX_MODEL_CALLS : 1,
      wasBlank: isBlank,
      mcpTools: accepted,
    };
  }

  async function runTool({ name, args }: ToolCall, mcpTools: McpTool[], context: AnswerContext): Promise<string> {
    const mcpTool = mcpTools.find(({ definition }) => definition.function.name === name);
    if (mcpTool) return runMcpTool(mcpTool, args, context);
    const tool = tools.find((candidate) => candidate.name === name);
    if (!tool) {
      const offered = [...names, ...mcpTools.map(({ definition }) => definition.function.name)];
      throw new Error(`There is no such tool. Use one of ${offered.join(', ')}, or answer.`);
    }
    if (!customTools.includes(tool)) return tool.invoke(args, { configurable: { context } });
    const run = () => withDeadline(CUSTOM_TOOL_TIMEOUT_MS, context.signal, (signal) => tool.invoke(args, { signal }));
    return sourcesText(
      await context.tool(name, args, () =>
        run().then((output) => (typeof output === 'string' ? output : JSON.stringify(output ?? null))),
      ),
    );
  }

  /** Runs the tool calls. Each gets a result message, even if that is only an error. */
  async function act({ messages, mcpTools }: Values, config: RunnableConfig) {
    const results = ((messages.at(-1) as AIMessage).tool_calls ?? []).map(async (call, i) => {
      const content =
        i < MAX_TOOL_CALLS
          ? await runTool(call, mcpTools, getContext(config)).catch((error) => `Error: ${errorMessage(error)}`)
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
      messages: [
        new HumanMessage(
          `From the web:\n${sourcesText(found)}\n\nQuestion: ${splitQuestion(context.question.text).question}`,
        ),
      ],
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
      !model.takesTools() && !hasOwnMaterial(context) && findCitations(reply.text, context.evidence.all).length === 0;
    return (gaveUp(reply.text) || lacksSources) && context.hasWeb && !context.trace.has('web') ? 'web' : END;
  }

  const graph = new StateGraph(State)
    .addNode('think', think)
    .addNode('act', act)
    .addNode('web', web)
    .addConditionalEdges(START, next, ['think', 'act', 'web', END])
    .addConditionalEdges('think', next, ['think', 'act', 'web', END])
    .addEdge('act', 'think')
    .addEdge('web', 'think')
    .compile();

  return async (context) => {
    const [prefetched, offer] = await Promise.all([prefetchEvidence(context), mcp.offer(context.question, names)]);
    const config = { configurable: { context }, signal: context.signal };
    const start = { prefetched, mcpTools: offer.tools, messages: [], calls: 0, wasBlank: false };
    // The first call is made outside the graph, since it answers most questions and a run of the graph costs as much as a search.
    const first = { ...start, ...(await think(start, config)) };
    const { messages, wasBlank } = next(first, config) === END ? first : await graph.invoke(first, config);
    const reply = messages.at(-1) as AIMessage;
    if (findCitations(reply?.text ?? '', context.evidence.all).length === 0)
      for (const server of offer.down) context.notices.add(`I cannot reach ${server} just now, so I did not ask it.`);
    return wasBlank || reply.tool_calls?.length ? undefined : reply;
  };
}
