import { type Bot, createBot } from '../../src/chat/bot.ts';
import { commandsFor } from '../../src/chat/catalogue.ts';
import type { Adapter, Message } from '../../src/chat/types.ts';
import { applyConfiguredDigests, parseConfiguredDigests } from '../../src/digest/configured.ts';
import { SettingsError } from '../../src/errors.ts';
import { type Repeating, repeat } from '../../src/infra/async/repeat.ts';
import { withRetry } from '../../src/infra/async/retry.ts';
import { HOUR, MINUTE, SECOND, systemClock } from '../../src/infra/clock.ts';
import { localWorkers } from '../../src/infra/jobs/local.ts';
import { lockDataDir } from '../../src/infra/storage/lock.ts';
import type { App } from './app.ts';
import { createChatServices } from './chat-services.ts';
import { watchCorpus } from './watch-corpus.ts';
import { watchSources } from './watch-sources.ts';

export interface Service {
  /** Resolves when the first platform is connected. Rejects when every one has refused its tokens. */
  connected: Promise<void>;
  /** Resolves when this process has no message in progress. */
  idle(): Promise<void>;
  /** Graceful shutdown: finishes the work in progress, for 20 s at most. The rest resumes at the next start. */
  stop(options?: { answersWaiting?: boolean }): Promise<void>;
}

export interface ServiceOptions {
  /** Shows the operator a line about indexing: progress, a change or a warning. */
  tell(line: string): void;
  /** The operator's own chat, which may run beside the bot and has no rate limit. */
  isTerminal?: boolean;
}

const STOP_TIMEOUT_MS = 20 * SECOND;

/** Runs the bot on `adapters`, with its background work. */
export async function startService(
  app: App,
  adapters: Adapter[],
  { tell, isTerminal = false }: ServiceOptions,
): Promise<Service> {
  const { settings, storage, store, memory, news, clock, log } = app;
  const configured = parseConfiguredDigests(settings.DIGESTS ?? '', news);
  const remedy = 'Stop it first, or set REDIS_URL to run several.';
  const unlock = isTerminal ? undefined : lockDataDir(settings.DATA_DIR, Boolean(storage.redis), remedy);
  const workers =
    storage.redis && !isTerminal
      ? (await import('../../src/infra/jobs/redis.ts')).redisWorkers(storage.redis, { clock, log })
      : localWorkers({ clock, log });
  const { digests, press, respond, volunteer, limits } = createChatServices(app, isTerminal);
  if (!isTerminal) await applyConfiguredDigests(configured, digests.subscriptions, clock.now());
  if (!isTerminal) await app.knowledge.dropRemovedSources();
  // Preloaded, because loading these blocks the event loop for most of a second, which would delay acknowledgements.
  if (app.model)
    await Promise.all([
      import('../../agents/answering/react.ts'),
      import('../../agents/research/graph.ts'),
      import('../../src/models/llm/adaptive-client.ts'),
    ]);

  const stopHealth =
    settings.HEALTH_PORT && !isTerminal
      ? await (await import('./health.ts')).serveHealth(settings.HEALTH_PORT, adapters, app)
      : undefined;
  const helpChannels = Object.entries(app.config.channels).flatMap(([channel, { answer }]) =>
    answer === 'questions' ? [channel] : [],
  );
  app.mcp.start();
  const stopping = new AbortController();
  const bots: Bot[] = [];
  const tasks: Repeating[] = [
    ...watchCorpus(app, tell),
    ...watchSources(app, tell),
    workers.every('Refreshing the news', MINUTE, news.refresh),
    workers.every('Updating the ratings', HOUR, async (signal) => {
      const errors = await app.ratings.updateIfOld(signal);
      if (errors.length > 0 && !signal.aborted)
        log.info({ detail: errors.join('; ') }, 'Some rating lists could not be downloaded');
    }),
  ];

  const isCutOff = () => Boolean(app.settings.REDIS_URL) && !app.storage.status().isUp;

  /** Connects one platform, with its own retries, so that one being down never holds up another. */
  async function connect(adapter: Adapter): Promise<void> {
    const { platform } = adapter;
    let bot: Bot | undefined;
    // Created lazily, because a replica must not take a platform's jobs before it can answer there.
    function getBot(): Bot {
      if (!bot) {
        const deps = { respond, volunteer, limits, memory, workers, store, clock, log, helpChannels, isCutOff };
        bot = createBot(adapter, deps);
        bots.push(bot);
      }
      return bot;
    }
    async function start(): Promise<void> {
      if (stopping.signal.aborted) return;
      try {
        const receive = (message: Message) => getBot().receive(message);
        await adapter.start({
          receive,
          press: (pressed) => press(pressed, receive),
          commands: commandsFor(news.categories()),
          helpChannels,
        });
      } catch (err) {
        log.error({ err, platform }, 'Not connected');
        await adapter.stop();
        throw err;
      }
    }
    await withRetry(start, { isRetryable: (error) => !(error instanceof SettingsError), isBackground: true });
    if (stopping.signal.aborted) return;
    tasks.push(workers.every(`Delivering digests on ${platform}`, 5 * SECOND, () => digests.deliver([adapter])));
    tasks.push(workers.every(`Posting alerts on ${platform}`, 15 * SECOND, () => digests.watch(adapter)));
    if (!isTerminal) tasks.push(repeat('Resuming work', MINUTE, getBot().resume, { clock, log }));
    // Scripts wait for this line, so the platform is in its message as well.
    log.info({ platform }, `Connected to ${platform}.`);
  }

  return {
    connected: Promise.any(adapters.map(connect)).catch(() => {
      throw new SettingsError('No platform accepted its tokens.');
    }),
    idle: async () => void (await Promise.all(bots.map((bot) => bot.idle()))),
    async stop({ answersWaiting = false } = {}) {
      stopping.abort();
      const waiting = new AbortController();
      const timeout = systemClock.sleep(STOP_TIMEOUT_MS, waiting.signal);
      if (answersWaiting) await Promise.race([Promise.all(bots.map((bot) => bot.idle())), timeout]);
      // The platforms stay connected meanwhile, so what arrives is still recorded.
      await Promise.race([Promise.allSettled([...bots, ...tasks].map((part) => part.stop())), timeout]);
      waiting.abort();
      await Promise.allSettled(adapters.map((adapter) => adapter.stop()));
      stopHealth?.();
      unlock?.();
    },
  };
}
