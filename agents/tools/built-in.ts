import type { RunnableConfig } from '@langchain/core/runnables';
import { type StructuredToolInterface, tool } from '@langchain/core/tools';
import { z } from 'zod';
import { sourcesText } from '../answering/prompts.ts';
import type { AnswerContext } from '../context.ts';
import type { SearchServices } from '../retrieval/searches.ts';

/** The current question's context. Tools and graphs are built once, so it is passed in their run configuration. */
export const getContext = (config: RunnableConfig) => config.configurable?.context as AnswerContext;

const query = z.object({ query: z.string().min(1).describe('Words that make sense without the conversation') });

/** The item that the model names by its citation number, as "3" or "[3]". */
const findNumbered = ({ evidence }: AnswerContext, source: string) =>
  evidence.all[Number(source.replace(/^\[|\]$/g, '')) - 1];

const documentsTool = tool(async ({ query }, config) => sourcesText(await getContext(config).documents(query)), {
  name: 'search_documents',
  description: "Search the team's documents again, with other words.",
  schema: query,
});

const documentTool = tool(
  async ({ source, section }, config) => {
    const context = getContext(config);
    return sourcesText(await context.document(findNumbered(context, source)?.location ?? source, section));
  },
  {
    name: 'read_document',
    description: "Read one of the team's documents, or one section of it.",
    schema: z.object({
      source: z.coerce.string().describe('The number of a document source, or its path'),
      section: z.string().optional().describe('A heading'),
    }),
  },
);

const webTool = tool(async ({ query }, config) => sourcesText(await getContext(config).web(query)), {
  name: 'search_web',
  description: "Search the public web. Only for what the team's documents do not answer.",
  schema: query,
});

const pageTool = tool(
  async ({ source }, config) => {
    const context = getContext(config);
    return sourcesText(await context.page(findNumbered(context, source)?.url ?? source, context.question.text));
  },
  {
    name: 'read_page',
    description: 'Read a web page or PDF in full.',
    schema: z.object({
      source: z.coerce.string().describe('The number of a web or news source, or an address that the user gave'),
    }),
  },
);

const newsTool = (categories: string[]) =>
  tool(async (request, config) => sourcesText(await getContext(config).news(request)), {
    name: 'get_news',
    description: 'Get current news stories.',
    schema: z.object({
      category: z
        .string()
        .optional()
        .describe(`One of: ${categories.join(', ')}`),
      topic: z.string().optional().describe('A few key words'),
    }),
  });

export function builtInTools({ news }: Pick<SearchServices, 'news'>): StructuredToolInterface[] {
  return [documentsTool, documentTool, webTool, newsTool(news.categories()), pageTool];
}
