import { AIMessage, type BaseMessage, HumanMessage, SystemMessage } from '@langchain/core/messages';
import type { RunnableConfig } from '@langchain/core/runnables';
import type { StructuredToolInterface } from '@langchain/core/tools';
import { convertToOpenAITool } from '@langchain/core/utils/function_calling';
import { Annotation, END, START, StateGraph } from '@langchain/langgraph';
import { ToolNode } from '@langchain/langgraph/prebuilt';
import type { Clock } from '../src/infra/clock.ts';
import type { ChatModel } from '../src/infra/models/chat.ts';
import { withoutCitations } from './citations.ts';
import { searchQuery } from './follow-up.ts';
import { draftsOf } from './guard.ts';
import type { Inquiry, Library } from './inquiry.ts';
import { NOT_FOUND, sourcesText, systemPrompt, threadText } from './prompts.ts';
import { documentsTool, inquiryOf, newsTool, webTool } from './tools/built-in.ts';

const MAX_MODEL_CALLS = 4;

const State = Annotation.Root({
  messages: Annotation<BaseMessage[]>({ reducer: (all, more) => [...all, ...more], default: () => [] }),
  calls: Annotation<number>({ reducer: (sum, more) => sum + more, default: () => 0 }),
});

/**
 * The ReAct loop: documents → model ⇄ tools. The graph, not the prompt, puts the documents first, and their passages
 * go into the first model call. Resolves with the model's last words, which are empty if it never reached an answer.
 */
export function createReactAgent(
  model: ChatModel,
  library: Library,
  clock: Clock,
): (inquiry: Inquiry) => Promise<string> {
  const tools: StructuredToolInterface[] = [
    documentsTool,
    ...(library.web.providers.length > 0 ? [webTool] : []),
    newsTool(library.news.categories()),
  ];
  const definitions = tools.map((tool) => convertToOpenAITool(tool));

  async function documents(_: unknown, config: RunnableConfig) {
    const inquiry = inquiryOf(config);
    const { text, history, thread } = inquiry.question;
    const { stories } = inquiry.meant;
    const told = stories.length > 0 && (await inquiry.stories(stories));
    const found = await inquiry.documents(searchQuery(inquiry.question));
    return {
      messages: [
        new SystemMessage(systemPrompt(new Date(clock.now()).toISOString().slice(0, 10))),
        // An earlier answer's numbers named other sources.
        ...history.map(({ role, text }) =>
          role === 'user' ? new HumanMessage(text) : new AIMessage(withoutCitations(text)),
        ),
        new HumanMessage(
          [
            Array.isArray(thread) && thread.length > 0 && `Said in this thread:\n${threadText(thread)}`,
            told && `The news that the question is about:\n${sourcesText(told)}`,
            `From the team's documents:\n${sourcesText(found)}`,
            `Question: ${text}`,
          ]
            .filter(Boolean)
            .join('\n\n'),
        ),
      ],
    };
  }

  async function think({ messages, calls }: typeof State.State, config: RunnableConfig) {
    const inquiry = inquiryOf(config);
    const end = inquiry.begin('model');
    const isLast = calls + 1 === MAX_MODEL_CALLS;
    const reply = await model.call(messages, {
      tools: isLast ? undefined : definitions,
      signal: inquiry.signal,
      onText: draftsOf(inquiry),
    });
    end(
      `${model.name} ${reply.tool_calls?.length ? `chose ${reply.tool_calls.map(({ name }) => name).join(', ')}` : 'answered'}`,
    );
    return { messages: [reply], calls: 1 };
  }

  /** Small models often give up without trying a tool. */
  async function web(_: unknown, config: RunnableConfig) {
    const inquiry = inquiryOf(config);
    const found = await inquiry.web(searchQuery(inquiry.question));
    return {
      messages: [new HumanMessage(`From the web:\n${sourcesText(found)}\n\nQuestion: ${inquiry.question.text}`)],
    };
  }

  function next({ messages, calls }: typeof State.State, config: RunnableConfig) {
    const inquiry = inquiryOf(config);
    const reply = messages.at(-1) as AIMessage;
    if (calls === MAX_MODEL_CALLS) return END;
    if (reply.tool_calls?.length) return 'tools';
    return reply.text.includes(NOT_FOUND) && inquiry.hasWeb && !inquiry.searched('web') ? 'web' : END;
  }

  const graph = new StateGraph(State)
    .addNode('documents', documents)
    .addNode('think', think)
    .addNode('tools', new ToolNode(tools))
    .addNode('web', web)
    .addEdge(START, 'documents')
    .addEdge('documents', 'think')
    .addConditionalEdges('think', next, ['tools', 'web', END])
    .addEdge('tools', 'think')
    .addEdge('web', 'think')
    .compile();

  return async (inquiry) => {
    const { messages } = await graph.invoke({}, { configurable: { inquiry }, signal: inquiry.signal });
    const reply = messages.at(-1) as AIMessage;
    return reply.tool_calls?.length ? '' : reply.text.trim();
  };
}
