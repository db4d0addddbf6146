import { AIMessage, type BaseMessage, HumanMessage, SystemMessage, ToolMessage } from '@langchain/core/messages';
import { type Question, type ThreadLine, threadLines } from '../../src/chat/assistant.ts';
import { type Budget, createBudget, estimateTokens } from '../../src/models/llm/budget.ts';
import type { PromptLimits } from '../../src/models/llm/chat-model.ts';
import { clip, count, oneLine } from '../../src/text/text.ts';
import { withoutCitations } from '../guards/citations.ts';
import type { EvidenceItem } from '../retrieval/evidence.ts';
import type { Prefetched } from '../retrieval/prefetch.ts';
import { sourceEntry, sourcesText, wrapInSourcesTag } from './prompts.ts';

/** For the headings and tags around the parts. */
const FRAME_TOKENS = 80;
/** Providers count a picture as a few hundred to about a thousand tokens. */
const IMAGE_TOKENS = 800;
const BEST_EXCERPTS = 3;
const MAX_LINE_CHARS = 1500;

export interface PromptParts {
  system: string;
  question: Question;
  prefetched: Pick<Prefetched, 'documents' | 'attached' | 'pages'> & Partial<Pick<Prefetched, 'stories' | 'web'>>;
  /** The model's tool calls so far, and their results. */
  turns: BaseMessage[];
}

const speaker = ({ labels = {} }: Question, user?: string) =>
  user && labels[user] ? `${oneLine(labels[user])}: ` : '';

function formatLine(question: Question, { user, text, attachments = [] }: ThreadLine): string {
  const attached = attachments.map(({ name }) => `(attached: ${name})`);
  return speaker(question, user) + clip(oneLine([text, ...attached].join(' ')), MAX_LINE_CHARS);
}

/** Takes as many of a tool's sources as `maxTokens` holds, best first. Its tags are too short to be left out. */
function fitResult(message: BaseMessage, budget: Budget, maxTokens: number): BaseMessage {
  const floor = budget.left() - maxTokens;
  const paragraphs = message.text
    .split('\n\n')
    .map((text) =>
      /^<\/?sources>$|^Question: /m.test(text) && text.length < 400
        ? budget.spend(text)
        : budget.takeStart(text, budget.left() - floor),
    );
  const content = paragraphs.filter(Boolean).join('\n\n') || 'There is no room for this result.';
  return ToolMessage.isInstance(message)
    ? new ToolMessage({ content, tool_call_id: message.tool_call_id })
    : new HumanMessage(content);
}

/** Takes a thread's opening message, and then its newest ones without a gap. It can be called again when there is room left. */
function createThreadFiller(lines: string[], budget: Budget) {
  let opening: string | undefined;
  let start = lines.length;
  return {
    fill(maxTokens: number): void {
      const floor = budget.left() - maxTokens;
      opening ??= lines[0] && budget.takeStart(lines[0], maxTokens / 2);
      while (start > 1 && budget.take(lines[start - 1] ?? '', budget.left() - floor)) start--;
    },
    result() {
      const omitted = Math.max(0, start - 1);
      const gap = omitted > 0 && `(${count(omitted, 'message')} left out here)`;
      return {
        omitted,
        entries: [opening, gap, ...lines.slice(Math.max(1, start))].filter((entry) => typeof entry === 'string'),
      };
    },
  };
}

/**
 * Builds the agent's prompt within one budget. The order of the steps below is the order of priority: the question, what
 * came with it, tool results, the best passages, the conversation, more passages, and older messages of the thread.
 */
export function buildPrompt({ system, question, prefetched, turns }: PromptParts, limits: PromptLimits) {
  const { documents, attached, stories, web, pages } = prefetched;
  const budget = createBudget(limits.tokens - FRAME_TOKENS - estimateTokens(system));
  for (const turn of turns.filter(AIMessage.isInstance)) budget.spend(turn.text + JSON.stringify(turn.tool_calls));

  const asked = budget.takeEnds(question.text, budget.left() * 0.6);
  const repliedTo = question.repliedTo && budget.takeStart(formatLine(question, question.repliedTo), budget.left() / 3);

  /** Shares out `share` of what is left. An item that needs less than its part leaves the rest to those after it. */
  const takeSources = (items: EvidenceItem[], share: number) => {
    const floor = budget.left() * (1 - share);
    return items.flatMap(
      (item, i) => budget.takeStart(sourceEntry(item), (budget.left() - floor) / (items.length - i)) ?? [],
    );
  };
  const pictures = limits.takesImages ? attached.filter(({ image }) => image && budget.reserve(IMAGE_TOKENS)) : [];
  const given = takeSources(
    attached.filter((item) => !item.image || pictures.includes(item)),
    0.7,
  );
  const news = takeSources(stories?.items ?? [], 0.6);
  const linked = takeSources(
    pages.flatMap(({ items }) => items),
    0.7,
  );
  const searched = takeSources(web?.items ?? [], 0.6);

  const fittedTurns = turns
    .toReversed()
    .map((turn) => (AIMessage.isInstance(turn) ? turn : fitResult(turn, budget, budget.left() * 0.6)))
    .reverse();

  const lines = threadLines(question).map((line) => formatLine(question, line));
  const hasConversation = lines.length + question.history.length > 0;
  // The first excerpt may be a whole procedure, so it is shortened rather than dropped.
  const [first, ...others] = documents.items.map(sourceEntry);
  const floor = hasConversation ? budget.left() * 0.35 : 0;
  const best = [
    first && budget.takeStart(first, budget.left() - floor),
    ...others.slice(0, BEST_EXCERPTS - 1).map((entry) => budget.take(entry, budget.left() - floor)),
  ];

  const history = question.history
    .toReversed()
    .map(({ role, user, text }) => {
      // An earlier answer's citation numbers refer to other sources, so they are removed.
      const whole = role === 'user' ? speaker(question, user) + text : withoutCitations(text);
      const content = budget.takeEnds(whole, budget.left() / 4);
      return role === 'user' ? new HumanMessage(content) : new AIMessage(content);
    })
    .reverse();
  const thread = createThreadFiller(lines, budget);
  thread.fill(budget.left() / 2);
  const excerpts = [...best, ...others.slice(BEST_EXCERPTS - 1).map((entry) => budget.take(entry))].filter(
    (entry) => entry !== undefined,
  );
  thread.fill(budget.left());

  const { entries, omitted } = thread.result();
  const section = (title: string, items: string[]) => items.length > 0 && `${title}:\n${wrapInSourcesTag(items)}`;
  const asker = question.user && question.labels?.[question.user];
  const parts = [
    section('Said in this thread', entries),
    section('The question replies to', repliedTo ? [repliedTo] : []),
    section('Attached in this conversation', given),
    section('The news that the question is about', news),
    section('The page that the question links to', linked),
    section('From the web', searched),
    section("From the team's documents", excerpts) ||
      (documents.error && `From the team's documents:\n${sourcesText(documents)}`),
    `${asker ? `Asked by ${oneLine(asker)}.\n` : ''}Question: ${asked}`,
  ];
  const content = parts.filter(Boolean).join('\n\n');
  return {
    messages: [
      new SystemMessage(system),
      // Several servers insist that a conversation starts with the user.
      ...history.slice(Math.max(0, history.findIndex(HumanMessage.isInstance))),
      new HumanMessage({ content, additional_kwargs: { images: pictures.map(({ image }) => image) } }),
      ...fittedTurns,
    ],
    omittedMessages: omitted,
    pictures,
  };
}
