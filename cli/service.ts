import { createBot } from '../src/chat/bot.ts';
import { createPressHandler } from '../src/chat/buttons.ts';
import { commandsFor } from '../src/chat/catalogue.ts';
import { createPresenter } from '../src/chat/present.ts';
import { createResponder } from '../src/chat/respond.ts';
import type { Adapter } from '../src/chat/types.ts';
import { applyDeclared, parseDeclared } from '../src/digest/declared.ts';
import { createDigests } from '../src/digest/digests.ts';
import { HOUR, MINUTE, SECOND } from '../src/infra/clock.ts';
import { messageOf, SettingsError } from '../src/infra/errors.ts';
import { repeat } from '../src/infra/repeat.ts';
import type { App } from './app.ts';
import { watchCorpus } from './watch-corpus.ts';

export interface Service {
  /** Resolves when the first platform is connected. Rejects when every one has refused its tokens. */
  connected: Promise<void>;
  /** Resolves when every accepted message has had its reply. */
  idle(): Promise<void>;
  stop(): Promise<void>;
}

/** Runs the bot on `adapters`, with its background work. `tell` gets news for the operator. */
export async function startService(app: App, adapters: Adapter[], tell: (line: string) => void): Promise<Service> {
  const { settings, store, news, clock, log } = app;
  const declared = parseDeclared(settings.DIGESTS ?? '', news);
  const present = createPresenter(app.knowledge, store);
  const digests = createDigests({ ...app, present, graceMs: settings.DIGEST_GRACE_HOURS * HOUR });
  const bot = createBot({ ...app, respond: createResponder({ ...app, present, digestCommand: digests.command }) });
  const controls = { press: createPressHandler(app.feedback, store), commands: commandsFor(news.categories()) };
  await applyDeclared(declared, digests.subscriptions, clock.now());
  const stopping = new AbortController();
  const live: Adapter[] = [];

  /** Each platform keeps trying by itself, so that one being down never holds up another. */
  async function connect(adapter: Adapter): Promise<void> {
    for (let pauseMs = SECOND; !stopping.signal.aborted; pauseMs = Math.min(pauseMs * 2, 2 * MINUTE)) {
      try {
        await adapter.start({ ...controls, receive: (message) => bot.receive(adapter, message) });
        live.push(adapter);
        log.info(`Connected to ${adapter.platform}.`);
        return;
      } catch (error) {
        log.error(messageOf(error));
        await adapter.stop();
        if (error instanceof SettingsError) throw error;
        await clock.sleep(pauseMs, stopping.signal);
      }
    }
  }

  async function updateRatings(signal: AbortSignal): Promise<void> {
    const problems = await app.ratings.updateIfOld(signal);
    if (problems.length > 0 && !signal.aborted)
      log.info(`Some rating lists could not be downloaded: ${problems.join('; ')}`);
  }

  const tasks = [
    ...watchCorpus(app, tell),
    repeat('Refreshing the news', MINUTE, news.refresh, app),
    repeat('Updating the ratings', HOUR, updateRatings, app),
    repeat('Delivering digests', 5 * SECOND, () => digests.deliver(live), app),
  ];

  return {
    connected: Promise.any(adapters.map(connect)).catch(() => {
      throw new SettingsError('No platform accepted its tokens.');
    }),
    idle: bot.idle,
    async stop() {
      stopping.abort();
      await Promise.all([bot.idle(), ...tasks.map((task) => task.stop())]);
      await Promise.allSettled(adapters.map((adapter) => adapter.stop()));
    },
  };
}
