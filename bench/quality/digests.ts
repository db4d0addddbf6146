import { writeFileSync } from 'node:fs';
import { openApp } from '../../cli/app/app.ts';
import { createChatServices } from '../../cli/app/chat-services.ts';
import { platformAdapters } from '../../cli/app/platforms.ts';
import { DAY, MINUTE } from '../../src/infra/clock.ts';
import { parseSettings } from '../../src/infra/config/load.ts';
import { fakeDiscord } from '../../test/fakes/discord/server.ts';
import { rss } from '../../test/fakes/feeds.ts';
import { fakeSlack } from '../../test/fakes/slack/server.ts';
import { folder, random, report } from '../support.ts';

const ZONES =
  'UTC Europe/Berlin Europe/London America/New_York America/Los_Angeles America/Santiago Asia/Kolkata Asia/Tokyo Australia/Lord_Howe Pacific/Chatham'.split(
    ' ',
  );
/** Includes the hours that daylight saving skips or repeats. */
const TIMES = '00:00 00:30 01:30 02:00 02:15 02:45 07:00 08:00 08:30 23:30'.split(' ');
const [START, END] = [Date.UTC(2027, 0, 1, 0, 5), Date.UTC(2028, 0, 1, 0, 5)];

/** How many deliveries fall due, worked out from the wall clock alone and not from the product's schedule. */
function dueCount(zone, time, days) {
  const format = new Intl.DateTimeFormat('sv', { timeZone: zone, dateStyle: 'short', timeStyle: 'short' });
  const [first, last] = [START, END].map((instant) => format.format(instant));
  const dates = Array.from({ length: 368 }, (_, i) => new Date(START + (i - 1) * DAY));
  const stamps = dates
    .filter((date) => days === 'daily' || date.getUTCDay() % 6)
    .map((date) => `${date.toISOString().slice(0, 10)} ${time}`);
  return stamps.filter((stamp) => stamp > first && stamp <= last).length;
}

/** A year of 100 subscriptions and 10 alerts, through the product's wiring, the real SDKs and SQLite, on simulated time. */
export async function run() {
  const next = random(5);
  let now = START;
  const clock = { now: () => now, sleep: () => new Promise(setImmediate) };
  const fakes = { slack: await fakeSlack(clock), discord: await fakeDiscord(clock) };
  const dir = folder({ 'feeds.txt': 'world feed.xml', 'feed.xml': rss([]) });
  const env = {
    ...fakes.slack.env,
    ...fakes.discord.env,
    FEEDS_FILE: `${dir}/feeds.txt`,
    DATA_DIR: folder(),
    CORPUS_DIR: folder(),
  };
  const app = await openApp(parseSettings({ ...env, OFFLINE: '1', LOG_LEVEL: 'silent' }), { clock });
  const adapters = await platformAdapters(app);
  for (const adapter of adapters) await adapter.start({ commands: [] });

  const counts = { due: 0, skipped: 0, kills: 0, errors: 0, alerts: 0 };
  const note = (fields) => Object.assign(counts, { skipped: counts.skipped + Number(fields.digest === 'skipped') });
  const log = { info: note, warn: note, error() {} };

  /** Simulates a process that may be killed before or after any write or post, and then has no further effect. */
  function boot() {
    const life = { over: false };
    const killable =
      (action) =>
      async (...given) => {
        life.over ||= next() < 0.002;
        const result = life.over ? undefined : await action(...given);
        life.over ||= next() < 0.002;
        if (life.over) throw new Error('killed');
        return result;
      };
    const store = {
      table(name) {
        const table = app.store.table(name);
        // An outcome is logged after it is written, so a kill in between would lose only the log's line.
        const set = (key, value, ttl) =>
          (value?.outcome === 'skipped' && !life.over ? table.set : killable(table.set))(key, value, ttl);
        return { ...table, set };
      },
    };
    const { digests } = createChatServices({ ...app, store, storage: { store }, log }, false);
    return { life, digests, adapters: adapters.map((adapter) => ({ ...adapter, post: killable(adapter.post) })) };
  }

  let bot = boot();
  for (let i = 0; i < 100; i++) {
    const [zone, time, days] = [ZONES[i % 10], TIMES[Math.floor(i / 10)], i % 3 ? 'weekdays' : 'daily'];
    const adapter = adapters[Number(i % 4 === 3)];
    const channel = adapter.platform === 'slack' ? `C${1000 + i}` : String(1000 + i);
    fakes[adapter.platform].channels[channel] = { id: channel, type: 0, is_member: true };
    await bot.digests.command(
      `add ${time} ${zone} ${days} world`,
      { platform: adapter.platform, workspace: 'w', channel, id: 'add' },
      adapter,
    );
    counts.due += dueCount(zone, time, days);
    if (i % 10 === 3)
      await bot.digests.command('alert harbour', { platform: adapter.platform, workspace: 'w', channel }, adapter);
  }

  const [posted, alerted] = [new Map(), new Map()];
  const tally = (map, key) => map.set(key, (map.get(key) ?? 0) + 1);
  function collectPosts(fake, before) {
    const old = (message) => (message.at ?? message.ts * 1000) < before;
    for (const message of fake.messages.filter(old)) {
      const [channel, text] = [message.channel ?? message.channel_id, message.text ?? message.content];
      if (!text.includes('News alert')) tally(posted, `${channel} ${/News digest, [\w ]+/.exec(text)[0]}`);
      else
        for (const event of new Set(JSON.stringify(message).match(/Event\d+/g))) tally(alerted, `${channel} ${event}`);
    }
    Object.assign(fake, { messages: fake.messages.filter((message) => !old(message)), calls: [] }).requests.length = 0;
  }

  for (let day = -1; now < END; now = Math.min(END, now + 15 * MINUTE)) {
    if (day !== Math.floor(now / DAY)) {
      day = Math.floor(now / DAY);
      writeFileSync(
        `${dir}/feed.xml`,
        rss([{ title: `Harbour Event${day}`, url: `https://apnews.com/${day}`, date: now }]),
      );
      counts.alerts += 10;
      for (const fake of Object.values(fakes)) collectPosts(fake, now - DAY);
    }
    const { slack, discord } = fakes;
    const errors = [
      () => slack.fail(500, { times: 3 }),
      () => slack.fail(429, { times: 2 }),
      () => slack.loseResponseOf.push('chat.postMessage'),
      () => discord.fail(500, { times: 3 }),
      () => discord.loseResponseOf.push(/POST/, /POST/),
    ];
    if (next() < 0.02) {
      errors[Math.floor(next() * errors.length)]();
      counts.errors++;
    }
    await bot.digests.deliver(bot.adapters);
    for (const adapter of bot.adapters) await bot.digests.watch(adapter);
    if (bot.life.over) {
      counts.kills++;
      now = Math.min(END - 15 * MINUTE, now + (next() < 0.1 ? Math.floor(next() * 360) * MINUTE : 0));
      bot = boot();
    }
  }

  // Lets deliveries in progress at the end of the year finish. Nothing new falls due in these minutes.
  for (const fake of Object.values(fakes)) fake.recover();
  for (; now < END + 9 * MINUTE; now += MINUTE) {
    const { digests } = boot();
    await digests.deliver(adapters);
    for (const adapter of adapters) await digests.watch(adapter);
  }
  for (const fake of Object.values(fakes)) collectPosts(fake, Number.POSITIVE_INFINITY);

  const doubled = (map) => [...map.values()].filter((times) => times > 1).length;
  report('A year of digests: kills / spells of platform errors', `${counts.kills} / ${counts.errors}`);
  report(
    'due / delivered / skipped as too late / doubled',
    `${counts.due} / ${posted.size} / ${counts.skipped} / ${doubled(posted)}`,
  );
  report('alerts due / delivered / doubled', `${counts.alerts} / ${alerted.size} / ${doubled(alerted)}`);
}
