import { estimateTokens } from '../../src/models/llm/budget.ts';
import { fakeModel } from '../../test/fakes/openai.ts';
import { folder, indexed, mean, percent, report } from '../support.ts';
import { createBm25 } from './bm25.ts';
import { createLangChainSearch, TOP_PASSAGES } from './langchain.ts';
import { corpusFiles, judgedQueries, ndcgAt10 } from './retrieval.ts';
import { xquad } from './xquad.ts';

/** `SPLIT=train` measures on the queries that tuning may use. */
const isTraining = process.env.SPLIT === 'train';

async function askEach({ assistant }, queries) {
  const answers = [];
  for (const { text } of queries) answers.push(await assistant({ text, history: [] }));
  return answers;
}

const hasRightPage = (pages, { relevant }) => pages.some(({ location }) => relevant.has(location));

async function measureRanking(set, { knowledge }, files, queries) {
  const bm25 = createBm25(files);
  const scores = [];
  for (const { text, relevant } of queries)
    scores.push(ndcgAt10(await knowledge.search(text, { limit: 50 }), relevant));
  const baseline = queries.map(({ text, relevant }) => ndcgAt10(bm25(text), relevant));
  report(`${set}: nDCG@10; BM25`, `${mean(scores).toFixed(3)}; ${mean(baseline).toFixed(3)}`);
  report(
    `${set}: a right page among BM25's first 3; 10`,
    [3, 10]
      .map((n) => percent(mean(queries.map((query) => hasRightPage(bm25(query.text).slice(0, n), query)))))
      .join('; '),
  );
}

async function measureLangChain(set, { knowledge }, files, queries) {
  const search = await createLangChainSearch(files);
  const [scores, inPrompt, ours] = [[], [], []];
  for (const query of queries) {
    const hits = await search(query.text, 50);
    scores.push(ndcgAt10(hits, query.relevant));
    inPrompt.push(hasRightPage(hits.slice(0, TOP_PASSAGES), query));
    ours.push(hasRightPage(await knowledge.search(query.text, { limit: TOP_PASSAGES }), query));
  }
  report(`${set}, LangChain: nDCG@10`, mean(scores).toFixed(3));
  report(
    `${set}: a right page in the top ${TOP_PASSAGES} passages: Newsdesk; LangChain`,
    `${percent(mean(ours))}; ${percent(mean(inPrompt))}`,
  );
}

async function measureQuoting(set, app, queries) {
  const answers = await askEach(app, queries);
  const share = (holds) => percent(mean(answers.map((answer, i) => holds(answer, queries[i]))));
  report(
    `${set}, no model: a right page cited or related; cited`,
    `${share(({ sources, related }, query) => hasRightPage([...sources, ...related], query))}; ${share(({ sources }, query) => hasRightPage(sources, query))}`,
  );
  report(
    `${set}, no model: only wrong pages cited`,
    share(({ sources }, query) => sources.length > 0 && !hasRightPage(sources, query)),
  );
  const offTopic = xquad('en', { parity: Number(isTraining) }).questions.filter(({ gold }) => gold);
  const silent = (await askEach(app, offTopic)).map(({ sources, related }) => sources.length + related.length === 0);
  report(`${set}, no model: nothing cited or related for XQuAD's questions`, percent(mean(silent)));
}

async function measurePrompts(set, corpus, env, queries) {
  const model = await fakeModel({ chunkMs: 0 });
  const app = await indexed(corpus, { ...env, OPENAI_BASE_URL: model.url, CONTEXT_TOKENS: '16000' });
  const [found, tokens] = [[], []];
  for (const { text, relevant } of queries) {
    model.calls.length = 0;
    await app.assistant({ text, history: [] });
    const { prompt = '', messages = [], body = {} } = model.calls[0] ?? {};
    const headers = prompt.match(/^\[\d+\] .*/gm) ?? [];
    found.push(headers.some((header) => header.split(/[\s(),;]+/).some((word) => relevant.has(word))));
    tokens.push(estimateTokens(JSON.stringify([messages, body.tools])));
  }
  report(
    `${set}: a right page in the first prompt; its mean tokens`,
    `${percent(mean(found))}; ${mean(tokens).toFixed(0)}`,
  );
  await model.close();
}

/** People's questions on real documentation, through the whole assistant. */
export async function run() {
  for (const set of ['ray-docs', 'tv-manual']) {
    const files = corpusFiles(set);
    const [corpus, env] = [folder(files), { DATA_DIR: folder() }];
    const queries = judgedQueries(set, isTraining ? '-train' : '');
    const app = await indexed(corpus, env);
    await measureRanking(set, app, files, queries);
    await measureLangChain(set, app, files, queries);
    await measureQuoting(set, app, queries);
    await measurePrompts(set, corpus, env, queries);
  }
}
