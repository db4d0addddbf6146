import { type Check, failed, off, ok, warning } from '../../../adapters/shared/check.ts';
import { errorMessage } from '../../../src/errors.ts';
import { MINUTE } from '../../../src/infra/clock.ts';
import { explainStorageFailure } from '../../../src/infra/storage/failures.ts';
import type { SourceSync } from '../../../src/knowledge/sources/sources.ts';
import type { TextReport } from '../../../src/knowledge/types.ts';
import type { ChatModel } from '../../../src/models/llm/chat-model.ts';
import { feedSource, type NewsSource } from '../../../src/news/feeds/source.ts';
import { count } from '../../../src/text/text.ts';
import { createSearchProviders } from '../../../src/web/search.ts';
import type { App } from '../../app/app.ts';
import { platformChecks } from '../../app/platforms.ts';
import { isWorthShowing } from '../../app/sources.ts';
import { commandLine } from '../../output/io.ts';
import { withProgress } from '../../output/progress.ts';
import { fileWarnings, indexSummary } from '../index.ts';
import { describeSource } from '../sources.ts';
import { checkChannels } from './channels.ts';
import { checkMcpServers } from './mcp.ts';
import { checkVectorIndex } from './vector-index.ts';

const notConnected = () => off(`Not connected. Run: ${commandLine('init')}`);

const GROUNDING_TERMS = warning(
  "Gemini's search grounding is on. As reported, Google's terms want its results shown unchanged, with Search Suggestions, to the asker alone, and its links not crawled. Newsdesk does none of that, and free keys are refused.",
  'Set GEMINI_GROUNDING=0, and use another search provider.',
);

const PROBE = {
  type: 'function',
  function: {
    name: 'report',
    description: 'Report a word.',
    parameters: { type: 'object', properties: { word: { type: 'string' } }, required: ['word'] },
  },
} as const;

async function checkModel(model: ChatModel, needsTools: boolean): Promise<Check> {
  const fix = 'Act on that message, or check the base URL and the name of the model.';
  try {
    const reply = await model.call([['user', 'Call the tool "report" with the word "ready".']], { tools: [PROBE] });
    if (reply.tool_calls?.[0]?.name === 'report') return ok(`${model.name} made a tool call.`);
    if (needsTools && !model.takesTools())
      return warning(
        `${model.name} answers, but its server refuses tools. Code still searches the documents and then the web, once each.`,
        'Choose a model with tools, or start vLLM with --enable-auto-tool-choice and --tool-call-parser.',
      );
    return needsTools
      ? failed(`${model.name} answers, but called no tool.`, 'Set CHAT_MODEL to a model that supports tools.')
      : ok(`${model.name} answers.`);
  } catch (error) {
    return failed(errorMessage(error), fix);
  }
}

async function checkSource(source: NewsSource): Promise<Check | undefined> {
  try {
    const items = await (await source.download({}))?.read();
    return items?.length
      ? undefined
      : warning(
          `${source.name} (${source.categories.join(', ')}) has no articles.`,
          'Check that it is still published.',
        );
  } catch (error) {
    const fix =
      source.name === 'GNews'
        ? 'Check GNEWS_API_KEY and its quota.'
        : 'Check the network, or correct or drop the feed in FEEDS_FILE.';
    return failed(`${source.name} (${source.categories.join(', ')}): ${errorMessage(error)}.`, fix);
  }
}

/** A file that was read in part, such as any Word file with a picture, is of use as it is, and needs no mending. */
function checkFiles({ skipped, notUnicode }: TextReport): Check[] {
  const unread = fileWarnings({ skipped: skipped.filter(({ isPartial }) => !isPartial), notUnicode: [] });
  const read = fileWarnings({ skipped: skipped.filter(({ isPartial }) => isPartial), notUnicode });
  return [
    ...unread.map((line) => warning(line, 'Mend the file, or move it out of the folder.')),
    ...read.map((line) => warning(line, 'None is needed, unless answers lack something that the file holds.')),
  ];
}

async function checkDocumentSource({ status, test }: SourceSync): Promise<Check> {
  const [state, problem] = [status(), await test()];
  const summary = describeSource(state);
  if (problem) return failed(`${summary} ${problem.error}`, problem.remedy);
  const sync = `Run: ${commandLine('index')}`;
  if (state.error)
    return warning(`${summary} It answers now, but its last sync failed: ${state.error}`, `${state.remedy} ${sync}`);
  return state.lastSuccess && !state.warning
    ? ok(summary)
    : warning(`${summary} ${state.warning ?? 'It can be reached.'}`, sync);
}

/** The checks of `doctor`, in display order. Each calls the real service, and none trusts a cache. */
export const CHECKS: Record<string, (app: App) => Promise<Check[]>> = {
  async Storage({ settings, storage: { db, store, redis } }) {
    try {
      if (db.pragma('quick_check(1)', { simple: true }) !== 'ok')
        return [failed('The database is damaged.', `Run: ${commandLine('restore FILE')}`)];
      await store.table('doctor').set('probe', true, MINUTE);
      return [ok(`${settings.DATA_DIR} is sound${redis ? ', and Redis answers' : ' and writable'}.`)];
    } catch (error) {
      return [failed(errorMessage(error), explainStorageFailure(error) ?? 'Check REDIS_URL.')];
    }
  },

  async Documents({ knowledge, corpusDir, config }) {
    const report = await withProgress((onProgress) => knowledge.syncText({ onProgress }));
    return [
      report.documents > 0
        ? ok(`${indexSummary(report)}, from ${corpusDir}.`)
        : config.sources.length > 0
          ? off(`${corpusDir} holds no readable document.`)
          : failed(`${corpusDir} holds no readable document.`, 'Add some, or correct CORPUS_DIR.'),
      ...(report.warning ? [warning(report.warning, 'Check that CORPUS_DIR is mounted.')] : []),
      ...checkFiles(report),
    ];
  },

  Sources: ({ knowledge }) =>
    Promise.all(knowledge.sources.filter(({ status }) => isWorthShowing(status())).map(checkDocumentSource)),

  async Embeddings({ knowledge, settings, storage }) {
    const { embeddingModel, notices } = await withProgress((onProgress) => knowledge.syncVectors({ onProgress }));
    const fix = 'Check EMBEDDING_MODEL, its provider and PGVECTOR_URL, or set EMBEDDING_MODEL=none.';
    if (!embeddingModel && (notices.length === 0 || (settings.OFFLINE && !settings.EMBEDDING_MODEL)))
      return [off('Search is by keyword alone.')];
    if (!embeddingModel) return notices.map((notice) => failed(notice, fix));
    const { usedVectors } = await knowledge.lookUp('How many days of vacation do people get?');
    return [
      usedVectors ? ok(`${embeddingModel} answers.`) : failed(`${embeddingModel} gave no vector for a query.`, fix),
      ...(settings.PGVECTOR_URL ? [] : checkVectorIndex(storage.db)),
      ...notices.map((notice) =>
        warning(notice, 'Raise the limit on the embedding server, or choose a model with a larger context.'),
      ),
    ];
  },

  async Rerank({ rerank }) {
    if (!rerank) return [];
    return [
      (await rerank('vacation', ['Lunch is at noon.', 'People get 27 days of vacation.']))
        ? ok('The endpoint ranks passages.')
        : failed(
            'The endpoint gave no ranking; the log has the cause.',
            'Check RERANK_URL, RERANK_MODEL and RERANK_API_KEY.',
          ),
    ];
  },

  async Model({ model, fastModel }) {
    if (!model) return [off('Answers are quotations. Set OPENAI_API_KEY, GEMINI_API_KEY or OPENAI_BASE_URL.')];
    return Promise.all([
      checkModel(model, true),
      ...(fastModel && fastModel !== model ? [checkModel(fastModel, false)] : []),
    ]);
  },

  MCP: checkMcpServers,

  async Search({ settings, http }) {
    const providers = createSearchProviders(settings, http);
    const checks = providers.map((provider) =>
      provider.search('weather', { limit: 1 }).then(
        () => ok(`${provider.name} answers.`),
        (error) =>
          failed(
            `${provider.name}: ${errorMessage(error)}.`,
            provider.name === 'DuckDuckGo'
              ? 'It often blocks servers. Set TAVILY_API_KEY, BRAVE_API_KEY or SEARXNG_URL.'
              : 'Check its key, quota and address.',
          ),
      ),
    );
    const terms = providers.some(({ name }) => name.startsWith('Gemini')) ? [GROUNDING_TERMS] : [];
    return checks.length > 0
      ? [...(await Promise.all(checks)), ...terms]
      : [off(settings.WEB_SEARCH === 'off' ? 'WEB_SEARCH is off.' : 'No provider is on.')];
  },

  async Feeds({ feeds, gnews, http }) {
    const sources = [...feeds.map((feed) => feedSource(feed, http)), ...(gnews?.sources.slice(0, 1) ?? [])];
    if (sources.length === 0) return [off('There are none. Set FEEDS_FILE.')];
    const failures = (await Promise.all(sources.map(checkSource))).filter((check) => check !== undefined);
    const working = sources.length - failures.length;
    if (working === 0 && sources.length > 3)
      return [failed(`None of ${sources.length} sources works. ${failures[0]?.detail}`, 'Check the network.')];
    return [
      ...(working > 0 ? [ok(`${working} of ${count(sources.length, 'source')} gave articles.`)] : []),
      ...failures,
    ];
  },

  async Ratings({ ratings }) {
    const failures = (await ratings.update()).flatMap(({ kind, problem }) => (problem ? `${kind}: ${problem}` : []));
    const lists = await ratings.current();
    const stored =
      lists.length > 0
        ? ok(`Stored: ${lists.map(({ kind }) => kind).join(', ')}.`)
        : off('Only the built-in table is in use.');
    const fix = `Check the network, or fetch the lists yourself and run: ${commandLine('ratings import FILE')}`;
    return failures.length > 0
      ? [stored, failed(`Some lists could not be downloaded (${failures.join('; ')}).`, fix)]
      : [stored];
  },

  Slack: async (app) => (await platformChecks(app)).slack?.setUp() ?? [notConnected()],
  Discord: async (app) => (await platformChecks(app)).discord?.setUp() ?? [notConnected()],
  Channels: checkChannels,
};
