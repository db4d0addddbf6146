import type { ChatModel } from '../../src/models/llm/chat-model.ts';
import type { AnswerContext } from '../context.ts';
import { type CheckedAnswer, guard, withNotes } from '../guards/guard.ts';
import type { SearchResult } from '../retrieval/search-runner.ts';
import { documentQuery } from '../routing/follow-up.ts';
import { replyToSmallTalk } from '../routing/small-talk.ts';
import { CITING_RULES, gaveUp, NOT_FOUND, operatorRules, truncationNote } from './prompts.ts';
import { formatQuotes, textAnswer } from './quoting.ts';

/**
 * Nobody asked the bot, so a wrong answer costs more than a missing one, and a quotation must be surer than usual.
 * Tuned on the training queries of the `help-channel` suite.
 */
const MIN_CONFIDENCE = 1.15;

const SILENCE: CheckedAnswer = { ...textAnswer(''), isRefusal: true };

const systemPrompt = (instructions?: string) =>
  `You are Newsdesk. Somebody has asked their colleagues a question in a help channel. Passages of the team's documents come with it.
- Answer only if the passages answer the question itself. Otherwise, or if it is no request for information, reply with just ${NOT_FOUND}. Use no other knowledge.
- Give every step of a procedure, or say how many are left and where.
${CITING_RULES}
- Be brief, use Markdown, and answer in the language of the question.${operatorRules(instructions)}`;

function quoteIfSure({ quotes = [] }: SearchResult, context: AnswerContext): CheckedAnswer {
  const sure = quotes.filter(({ confidence = 0 }) => confidence >= MIN_CONFIDENCE);
  return sure.length > 0 ? formatQuotes('This may help, quoted from the documents:', sure, context) : SILENCE;
}

async function askModel(documents: SearchResult, model: ChatModel, context: AnswerContext): Promise<CheckedAnswer> {
  const { buildPrompt } = await import('./build-prompt.ts');
  const { question } = context;
  const parts = {
    system: systemPrompt(question.instructions),
    question,
    prefetched: { documents, attached: [], pages: [] },
    turns: [],
  };
  const reply = await context.call('model', model, (limits) => buildPrompt(parts, limits).messages);
  if (gaveUp(reply.text)) return SILENCE;
  const checked = guard(reply.text, context);
  return checked.sources.length > 0 && !checked.checks?.unverified
    ? withNotes(checked, [truncationNote(reply)])
    : SILENCE;
}

/** Answers a question that was not put to the bot, from the documents alone. The result is a refusal unless they answer it. */
export async function volunteer(context: AnswerContext, model?: ChatModel): Promise<CheckedAnswer> {
  const { question, intent, related } = context;
  if (intent !== 'question' || replyToSmallTalk(question.text)) return SILENCE;
  const documents = await context.documents(documentQuery(question));
  // With no page even close to the question, a model call would be wasted.
  if (!model || (related.length === 0 && !documents.quotes?.length)) return quoteIfSure(documents, context);
  return askModel(documents, model, context).catch(() => quoteIfSure(documents, context));
}
