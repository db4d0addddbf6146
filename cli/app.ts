import { fileURLToPath } from 'node:url';
import { createAssistant } from '../agents/assistant.ts';
import { loadOwnTools } from '../agents/tools/own.ts';
import { createFeedback } from '../src/feedback/feedback.ts';
import { HOUR, systemClock } from '../src/infra/clock.ts';
import { openDatabase } from '../src/infra/database.ts';
import { createHttp } from '../src/infra/http.ts';
import { createLog } from '../src/infra/log.ts';
import { createChatModel } from '../src/infra/models/chat.ts';
import { providerOf } from '../src/infra/models/provider.ts';
import { readEnvironment } from '../src/infra/settings/env-file.ts';
import { expandPath, kindOf } from '../src/infra/settings/fields.ts';
import { parseSettings } from '../src/infra/settings/load.ts';
import { addressOf, type Settings } from '../src/infra/settings/schema.ts';
import { sqliteBackend } from '../src/infra/store/sqlite.ts';
import { createStore } from '../src/infra/store/store.ts';
import { createKnowledge } from '../src/knowledge/knowledge.ts';
import { embedderSources } from '../src/knowledge/vectors/choose.ts';
import { createMemory } from '../src/memory/memory.ts';
import { OPEN_LISTS } from '../src/news/credibility/lists.ts';
import { createRatings } from '../src/news/credibility/ratings.ts';
import { feedsOf } from '../src/news/feeds/list.ts';
import { feedSource } from '../src/news/feeds/source.ts';
import { createGNews } from '../src/news/gnews.ts';
import { createNews } from '../src/news/news.ts';
import { createPageReader } from '../src/web/reader.ts';
import { createWebSearch, providersOf } from '../src/web/search.ts';

const GUIDE_DIR = fileURLToPath(new URL('../../corpus', import.meta.url));

export const loadSettings = () => parseSettings(readEnvironment());

/** Wires the parts that every command shares. Nothing here touches the network. */
export async function openApp(settings: Settings, defaultLevel: 'info' | 'warn' = 'warn', clock = systemClock) {
  const log = createLog(settings.LOG_LEVEL ?? defaultLevel);
  const feeds = feedsOf(settings);
  const ownTools = settings.TOOLS_MODULE ? await loadOwnTools(settings.TOOLS_MODULE) : [];
  const http = createHttp(clock);
  const db = openDatabase(settings.DATA_DIR);
  const store = createStore(sqliteBackend(db));

  const provider = providerOf(settings);
  const model = provider && createChatModel(provider, provider.chatModel, clock);
  const fastModel = provider && settings.FAST_MODEL ? createChatModel(provider, settings.FAST_MODEL, clock) : model;
  const corpusDir = settings.CORPUS_DIR ?? (kindOf('corpus') === 'folder' ? expandPath('corpus') : GUIDE_DIR);
  const knowledge = createKnowledge({
    db,
    clock,
    corpusDir,
    dataDir: settings.DATA_DIR,
    embedders: embedderSources(settings, http),
    baseUrl: settings.CORPUS_BASE_URL,
    restrictions: settings.RESTRICTED_FOLDERS,
  });
  const web = createWebSearch(providersOf(settings, http), log);
  const tools = { store, http, clock, log };
  const ratings = createRatings(settings.OFFLINE ? {} : OPEN_LISTS, tools);
  const gnewsUrl = addressOf(settings, 'GNEWS_URL', 'https://gnews.io/api/v4');
  const gnews = settings.GNEWS_API_KEY && gnewsUrl ? createGNews(settings.GNEWS_API_KEY, gnewsUrl, tools) : undefined;
  const sources = feeds.map((feed) => feedSource(feed, http));
  const news = createNews({
    ...tools,
    sources,
    gnews,
    ratings,
    web,
    model: fastModel,
    maxAgeHours: settings.NEWS_MAX_AGE_HOURS,
  });
  const memory = createMemory(store, { messages: settings.MEMORY_MESSAGES, ttlMs: settings.MEMORY_TTL_HOURS * HOUR });
  const agentParts = {
    ...{ model, fastModel, ownTools, knowledge, web, news, clock, log },
    readPage: createPageReader({ http, clock, privateHosts: settings.ALLOW_PRIVATE_HOSTS, offline: settings.OFFLINE }),
    masksAllContacts: settings.MASK_DOCUMENT_CONTACTS,
    budget: { rounds: settings.RESEARCH_ROUNDS },
  };
  const assistant = createAssistant(agentParts);

  const feedback = createFeedback(store, clock);

  const close = async () => void db.close();
  return { ...agentParts, settings, http, store, corpusDir, feeds, gnews, ratings, memory, feedback, assistant, close };
}

export type App = Awaited<ReturnType<typeof openApp>>;

/** Runs one command's work with the operator's settings. */
export async function withApp(work: (app: App) => Promise<void>): Promise<void> {
  const app = await openApp(loadSettings());
  try {
    await work(app);
  } finally {
    await app.close();
  }
}
