import { existsSync } from 'node:fs';
import { dirname } from 'node:path';
import type { Keyv } from 'keyv';
import { createAssistant } from '../../agents/assistant.ts';
import { loadCustomTools } from '../../agents/tools/custom.ts';
import { createMcpServers } from '../../agents/tools/mcp/servers.ts';
import type { Viewer } from '../../src/access/visibility.ts';
import { corpusConnector } from '../../src/connectors/folder/connector.ts';
import { UsageError } from '../../src/errors.ts';
import { createFeedback } from '../../src/feedback/feedback.ts';
import { type Clock, HOUR, SECOND, systemClock } from '../../src/infra/clock.ts';
import { readEnvironment } from '../../src/infra/config/env-file.ts';
import { expandPath, pathKind } from '../../src/infra/config/fields.ts';
import { parseSettings } from '../../src/infra/config/load.ts';
import { listSecrets, type Settings, serviceUrl } from '../../src/infra/config/schema.ts';
import { createHttp, type Http } from '../../src/infra/http/http.ts';
import { useProxy } from '../../src/infra/http/proxy.ts';
import { createLog, hideSecrets, type Log } from '../../src/infra/log.ts';
import { packageFile } from '../../src/infra/package-files.ts';
import { databasePath } from '../../src/infra/storage/database.ts';
import type { Store } from '../../src/infra/storage/store/store.ts';
import { createKnowledge } from '../../src/knowledge/knowledge.ts';
import { createMemory } from '../../src/memory/memory.ts';
import { embedderSources } from '../../src/models/embeddings/choose.ts';
import { type ChatModel, createChatModel } from '../../src/models/llm/chat-model.ts';
import { withDailyBudget } from '../../src/models/llm/daily-budget.ts';
import { chooseProvider, evidenceRoom } from '../../src/models/provider.ts';
import { createReranker } from '../../src/models/rerank.ts';
import { createArticleChecker } from '../../src/news/check.ts';
import { OPEN_LISTS } from '../../src/news/credibility/lists.ts';
import { createRatings } from '../../src/news/credibility/ratings.ts';
import { loadFeeds } from '../../src/news/feeds/list.ts';
import { feedSource, followedSource } from '../../src/news/feeds/source.ts';
import { createGNews } from '../../src/news/gnews.ts';
import { createNews } from '../../src/news/news.ts';
import { createPageReader } from '../../src/web/reader.ts';
import { createSearchProviders, createWebSearch } from '../../src/web/search.ts';
import type { WebSearch } from '../../src/web/types.ts';
import { type Config, createSources, listConfigSecrets, listExcluded, loadConfig } from './sources.ts';
import { openStorage } from './storage.ts';

interface CommonDeps {
  store: Store;
  http: Http;
  clock: Clock;
  log: Log;
}

export const loadSettings = () => parseSettings(readEnvironment());

function createModels(
  settings: Settings,
  { store, clock, log }: CommonDeps,
): { model?: ChatModel; fastModel?: ChatModel } {
  const provider = chooseProvider(settings);
  if (!provider) return {};
  const open = (name: string) =>
    withDailyBudget(
      createChatModel(provider, name, { silenceMs: settings.MODEL_TIMEOUT_SECONDS * SECOND, clock, log }),
      settings.DAILY_TOKEN_BUDGET,
      store,
      clock,
    );
  const model = open(provider.chatModel);
  return { model, fastModel: settings.FAST_MODEL ? open(settings.FAST_MODEL) : model };
}

const addressRules = (settings: Settings) => ({
  privateHosts: settings.ALLOW_PRIVATE_HOSTS,
  offline: settings.OFFLINE,
});

function createNewsServices(settings: Settings, deps: CommonDeps, web: WebSearch, model?: ChatModel) {
  const feeds = loadFeeds(settings);
  const ratings = createRatings(settings.OFFLINE ? {} : OPEN_LISTS, deps);
  const gnewsUrl = serviceUrl(settings, 'GNEWS_URL', 'https://gnews.io/api/v4');
  const gnews = settings.GNEWS_API_KEY && gnewsUrl ? createGNews(settings.GNEWS_API_KEY, gnewsUrl, deps) : undefined;
  const sources = feeds.map((feed) => feedSource(feed, deps.http));
  return {
    feeds,
    gnews,
    ratings,
    news: createNews({
      ...deps,
      sources,
      gnews,
      ratings,
      web,
      model,
      followedSource: (feed) => followedSource(feed, addressRules(settings), deps.http),
      maxAgeHours: settings.NEWS_MAX_AGE_HOURS,
    }),
  };
}

export interface AppOptions {
  /** Applies unless LOG_LEVEL is set. "info" is for the bot itself, which also waits for Redis where a command fails. */
  logLevel?: 'info' | 'warn';
  /** Waits for a Redis that is down, where a command would fail at once. */
  waitsForRedis?: boolean;
  clock?: Clock;
  /** Holds the threads' memory, in the place of SQLite or Redis. */
  memory?: Keyv;
  /** Takes the place of newsdesk.yaml. */
  config?: Config;
}

/** Wires the services that every command shares. It makes no network connection, except to Redis if that is set. */
export async function openApp(settings: Settings, options: AppOptions = {}) {
  const { logLevel = 'warn', clock = systemClock, memory, config = await loadConfig(settings) } = options;
  const secrets = [...listSecrets(settings), ...listConfigSecrets(config)];
  const log = createLog(settings.LOG_LEVEL ?? logLevel, process.stderr, secrets);
  await useProxy(settings);
  const http = createHttp();
  const customTools = settings.TOOLS_MODULE ? await loadCustomTools(settings.TOOLS_MODULE) : [];
  const storage = await openStorage(settings, log, { waitsForRedis: options.waitsForRedis ?? false });
  const deps = { store: storage.fallbackStore, http, clock, log };

  const choice = settings.CORPUS_DIR ? 'setting' : pathKind('corpus') === 'folder' ? 'default' : 'sample';
  const corpusDir = settings.CORPUS_DIR ?? (choice === 'default' ? expandPath('corpus') : packageFile('corpus'));
  const restrictions = settings.RESTRICTED_FOLDERS;
  const rerank = settings.RERANK_URL
    ? createReranker({
        url: settings.RERANK_URL,
        model: settings.RERANK_MODEL,
        apiKey: settings.RERANK_API_KEY,
        http,
        log,
      })
    : undefined;
  const knowledge = createKnowledge({
    db: storage.db,
    log,
    clock,
    connector: corpusConnector({
      path: corpusDir,
      choice,
      excluded: listExcluded(settings, config),
      url: settings.CORPUS_BASE_URL,
      restrictedFolders: restrictions.map(({ folder }) => folder),
    }),
    dataDir: settings.DATA_DIR,
    embedders: embedderSources(settings, http, clock),
    rerank,
    sharedVectors: storage.vectors?.open,
    restrictions,
    sources: createSources({ ...deps, store: storage.store, settings, config }),
    mask: (text) => hideSecrets(text, secrets),
  });
  const models = createModels(settings, deps);
  const web = createWebSearch(createSearchProviders(settings, http), log);
  // News has no button that asks first, so it searches only where it need not ask.
  const newsWeb = settings.WEB_SEARCH === 'auto' ? web : createWebSearch([], log);
  const roomChars = evidenceRoom(chooseProvider(settings));
  // Only a model calls tools.
  const mcp = createMcpServers(models.model ? config.mcp : [], {
    folder: config.path && dirname(config.path),
    roomChars,
    secrets,
    log,
  });
  const services = {
    ...deps,
    ...models,
    ...createNewsServices(settings, deps, newsWeb, models.fastModel),
    knowledge,
    web,
    customTools,
    mcp,
    /** Whether a viewer may see any restricted text, from a document or from a tool. */
    seesRestricted: (viewer: Viewer) => knowledge.seesRestricted(viewer) || mcp.seesRestricted(viewer),
    readPage: createPageReader({ http, ...addressRules(settings) }),
    asksBeforeWeb: settings.WEB_SEARCH === 'ask',
    roomChars,
    masksAllContacts: settings.MASK_DOCUMENT_CONTACTS,
    maxConcurrentAnswers: settings.MAX_CONCURRENT_ANSWERS,
    budget: { rounds: settings.RESEARCH_ROUNDS },
  };
  return {
    ...services,
    settings,
    config,
    storage,
    corpusDir,
    rerank,
    assistant: createAssistant(services),
    checkArticle: createArticleChecker({ ...services, ...addressRules(settings), web: newsWeb }),
    memory: createMemory(memory ?? deps.store.keyv('thread'), {
      maxMessages: settings.MEMORY_MESSAGES,
      ttlMs: settings.MEMORY_TTL_HOURS * HOUR,
      storage: memory ? undefined : storage,
    }),
    feedback: createFeedback(deps.store, clock),
    /** Every channel, by id or name, to which a document or an MCP server is restricted. */
    restrictedChannels: () => [...new Set([...knowledge.restrictedChannels(), ...mcp.restrictedChannels])],
    async close() {
      await mcp.close();
      await storage.close();
    },
  };
}

export type App = Awaited<ReturnType<typeof openApp>>;

/** Runs one command's work with the operator's settings. It fails if the work could not be stored. */
export async function withApp(work: (app: App) => Promise<void>): Promise<void> {
  const app = await openApp(loadSettings());
  try {
    await work(app);
    await app.storage.throwIfFailed();
  } finally {
    await app.close();
  }
}

/** Like `withApp`, for commands that would otherwise succeed on a new, empty database when run in the wrong folder. */
export function withExistingState(work: (app: App) => Promise<void>): Promise<void> {
  const { DATA_DIR, REDIS_URL } = loadSettings();
  if (!REDIS_URL && !existsSync(databasePath(DATA_DIR)))
    throw new UsageError(`There is no database in ${DATA_DIR}. Set DATA_DIR to the bot's.`);
  return withApp(work);
}
