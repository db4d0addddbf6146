import { chooseStrategy, retrieve } from '../../agents/retrieval/strategy.ts';
import { searchContext, searchQuery } from '../../agents/routing/follow-up.ts';
import { folder, indexed, jsonLines, mean, report } from '../support.ts';
import { ndcgAt10 } from './retrieval.ts';

/** The corpus is every reference passage of the set. Tuning used the even conversations. */
export async function run() {
  const tasks = jsonLines('questions/mtrag-un.jsonl');
  const passages = tasks.flatMap(({ contexts }) => contexts);
  const names = new Map([...new Set(passages.map(({ document_id }) => document_id))].map((id, i) => [id, `${i}.txt`]));
  const { knowledge } = await indexed(
    folder(Object.fromEntries(passages.map(({ document_id, text }) => [names.get(document_id), text]))),
  );

  const followUps = tasks.filter(({ input, contexts }, i) => i % 2 === 1 && input.length > 1 && contexts.length > 0);
  const historyOf = ({ input }) =>
    input.slice(-7, -1).map(({ speaker, text }) => ({ role: speaker === 'user' ? 'user' : 'assistant', text }));
  async function score(task, text, history) {
    const question = { text, history };
    const strategy = chooseStrategy(searchQuery(question), Date.now());
    const found =
      history.length > 0
        ? (await retrieve(knowledge, strategy, { context: searchContext(question), maxChars: 38_000 })).excerpts
        : await knowledge.search(text, { limit: 20 });
    return ndcgAt10(found, new Set(task.contexts.map(({ document_id }) => names.get(document_id))));
  }

  const threads = {
    'the last message alone': () => [],
    'in its thread': historyOf,
    "after a change of subject (another's thread)": (_, i) => historyOf(followUps.at(i - 50)),
  };
  for (const [name, threadOf] of Object.entries(threads)) {
    const scores = [];
    for (const [i, task] of followUps.entries())
      scores.push(await score(task, task.input.at(-1).text, threadOf(task, i)));
    report(`MT-RAG follow-ups, nDCG@10, ${name}`, mean(scores).toFixed(3));
  }
}
