import { type Assistant, toPlainAnswer } from '../../src/chat/assistant.ts';
import type { ChatModel } from '../../src/models/llm/chat-model.ts';
import { maskSecrets } from '../../src/text/mask.ts';
import type { Case } from './cases.ts';
import { type Judgement, judge, NOT_JUDGED } from './judge.ts';
import { citationValidity, expectsRefusal, referenceMatch, type Scores, stripAnswer } from './measures.ts';

export interface Row extends Case, Scores, Judgement {
  answer: string;
  sources: { n: number; title: string; location: string }[];
  /** The text of all that was retrieved, cited or not. */
  contexts: string[];
  isRefusal: boolean;
  /** Figures and quotations that their cited source does not contain. */
  unverified: number;
  /** Why the model gave no answer, so that the bot quoted instead. */
  modelError: string | null;
  latencyMs: number;
  tokens: number;
}

interface EvalDeps {
  assistant: Assistant;
  judgeModel?: ChatModel;
  channel: string;
}

/** Asks one question with no history, and scores the answer. */
export async function runCase(given: Case, { assistant, judgeModel, channel }: EvalDeps): Promise<Row> {
  const start = performance.now();
  const answer = await assistant({ text: given.question, history: [], channel: [channel] });
  const latencyMs = Math.round(performance.now() - start);

  const question = maskSecrets(given.question);
  const { answer: text, sources } = toPlainAnswer(answer);
  // Stories that are listed after an answer were never part of its evidence.
  const stories = sources.slice(answer.sources.length).map(({ title, excerpt }) => `${title}\n${excerpt}`);
  const contexts = [...answer.retrieved, ...stories];

  function judged(): Judgement | Promise<Judgement> {
    if (!judgeModel) return NOT_JUDGED;
    if (!answer.isRefusal) return judge(judgeModel, { question, answer: stripAnswer(answer), contexts });
    // A wrong refusal scores 0. Otherwise a bot could raise its means by refusing hard questions.
    return { ...NOT_JUDGED, answerRelevancy: expectsRefusal(given.references) ? null : 0 };
  }

  return {
    line: given.line,
    question,
    references: given.references.map(maskSecrets),
    answer: text,
    sources: sources.map(({ n, title, location }) => ({ n, title, location })),
    contexts,
    isRefusal: answer.isRefusal ?? false,
    referenceMatch: referenceMatch(answer, given.references),
    citationValidity: citationValidity(answer),
    unverified: answer.checks?.unverified ?? 0,
    ...(await judged()),
    modelError: answer.trace.find(({ step }) => step === 'fallback')?.detail ?? null,
    latencyMs,
    tokens: answer.tokens,
  };
}
