import { z } from 'zod';
import { MAX_MESSAGE_CHARS } from '../../src/chat/limits.ts';

// The tools' arguments, and their results, which have the shapes of the commands' --json.

const MAX_HITS = 50;
const MAX_TOPIC_CHARS = 200;

const requiredText = z.string().trim().min(1, 'must not be empty').max(MAX_MESSAGE_CHARS);
const optionalText = z.string().trim().max(MAX_TOPIC_CHARS).optional();

export const searchInput = z.strictObject({
  query: requiredText.describe('Keywords or a question.'),
  limit: z.int().min(1).max(MAX_HITS).default(10).describe('How many passages to return.'),
});

export const askInput = z.strictObject({
  question: requiredText.describe('A question that stands on its own. Earlier calls are not remembered.'),
});

export const newsInput = (categories: string[]) =>
  z.strictObject({
    category: optionalText.describe(`One of: ${categories.join(', ')}. Without it, the top stories.`),
    topic: optionalText.describe('A few words, such as "EU AI Act".'),
  });

const page = z.object({
  title: z.string(),
  location: z.string().describe("The document's path, after its source's name if it has one, or a URL."),
  url: z.string().optional().describe('Where a person can open it.'),
});

const passage = page.extend({ excerpt: z.string(), section: z.string().optional(), page: z.number().optional() });

const badge = z
  .object({
    level: z.enum(['reliable', 'mixed', 'caution', 'satire', 'unrated']),
    reasons: z.array(z.string()),
    flags: z.array(z.string()),
  })
  .describe('How well it is sourced, which says nothing about whether it is true.');

const article = z.object({ title: z.string(), url: z.string(), source: z.string(), summary: z.string() });

export const searchOutput = z.object({ hits: z.array(passage.extend({ score: z.number() })) });

export const askOutput = z.object({
  answer: z.string().describe('It cites the sources as [1], [2] and so on.'),
  sources: z.array(
    passage.extend({ n: z.number(), kind: z.enum(['document', 'web', 'news']), badge: badge.optional() }),
  ),
  related: z.array(page).describe('Close pages that the answer does not cite.'),
  trace: z.array(z.object({ step: z.string(), detail: z.string(), ms: z.number() })),
});

export const newsOutput = z.object({
  stories: z.array(
    article.extend({
      publishedAt: z.string().nullable(),
      badge,
      outlets: z.number().describe('How many independent outlets report it.'),
      articles: z.array(article.extend({ revisedAt: z.string().optional() })),
    }),
  ),
  notices: z.array(z.string()),
});

export type SearchResult = z.output<typeof searchOutput>;
export type AskResult = z.output<typeof askOutput>;
export type NewsResult = z.output<typeof newsOutput>;
