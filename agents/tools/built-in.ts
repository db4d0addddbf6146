import type { RunnableConfig } from '@langchain/core/runnables';
import { tool } from '@langchain/core/tools';
import { z } from 'zod';
import type { Inquiry } from '../inquiry.ts';
import { sourcesText } from '../prompts.ts';

/** Tools and graphs are built once; the question at hand travels in their configuration. */
export const inquiryOf = (config: RunnableConfig) => config.configurable?.inquiry as Inquiry;

const query = z.object({ query: z.string().min(1).describe('Words that make sense without the conversation') });

export const documentsTool = tool(async ({ query }, config) => sourcesText(await inquiryOf(config).documents(query)), {
  name: 'search_documents',
  description: "Search the team's documents again, with other words.",
  schema: query,
});

export const webTool = tool(async ({ query }, config) => sourcesText(await inquiryOf(config).web(query)), {
  name: 'search_web',
  description: "Search the public web. Only for what the team's documents do not answer.",
  schema: query,
});

export const newsTool = (categories: string[]) =>
  tool(async ({ category, topic }, config) => sourcesText(await inquiryOf(config).news({ category, topic })), {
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
