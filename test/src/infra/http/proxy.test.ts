import { expect, it } from 'vitest';
import { parseSettings } from '../../../../src/infra/config/load.ts';
import { chooseProxy } from '../../../../src/infra/http/proxy.ts';
import { fakeDiscord } from '../../../fakes/discord/server.ts';
import { fakeFiles, rss } from '../../../fakes/feeds.ts';
import { fakeModel } from '../../../fakes/openai.ts';
import { fakeProxy } from '../../../fakes/proxy.ts';
import { fakeSearch } from '../../../fakes/search.ts';
import { fakeSlack } from '../../../fakes/slack/server.ts';
import { using } from '../../../support/kit.ts';
import { connected, launch, newsdesk } from '../../../support/process.ts';
import { EVEREST } from '../../../support/samples.ts';
import { environment, eventually, feedsFile } from '../../../support/world.ts';

/** Under a name that only the proxy knows, so a direct connection fails the test. */
const behind = (name, url) => url.replace('127.0.0.1', `${name}.test`);

it('reaches both platforms, their sockets, the model and feeds through the proxy, and NO_PROXY hosts directly', async () => {
  const feed = rss([{ title: 'Giant dam opens', url: 'https://apnews.com/dam', date: Date.now() }]);
  const [proxy, slack, discord, model, search, files] = await Promise.all(
    [
      fakeProxy({ credentials: 'bot:secret-word' }),
      fakeSlack(),
      fakeDiscord(),
      fakeModel(),
      fakeSearch([EVEREST]),
      fakeFiles({ '/feed': feed }),
    ].map(using),
  );
  slack.socketUrl = behind('slack-socket', slack.socketUrl);
  discord.socketUrl = behind('discord-socket', discord.socketUrl);
  slack.responseBase = behind('slack-hooks', slack.url);
  const env = environment({
    ...slack.env,
    ...discord.env,
    SLACK_API_URL: behind('slack', slack.env.SLACK_API_URL),
    DISCORD_API_URL: behind('discord', discord.env.DISCORD_API_URL),
    OPENAI_BASE_URL: behind('model', model.url),
    FEEDS_FILE: feedsFile([`world ${behind('feed', files.url)}/feed`]),
    SEARXNG_URL: `${search.url}/searxng`,
    http_proxy: proxy.url,
    NO_PROXY: 'localhost,127.0.0.0/8',
  });
  const run = await connected(launch([], { env }), 'slack', 'discord');
  discord.mention('How tall is Everest?');
  slack.command('/news', { channel: 'CAWAY' });
  await eventually(discord.texts, /^Mount Everest is 8,849/);
  await eventually(slack.texts, 'Giant dam');
  expect([...new Set(proxy.hosts)].sort()).toEqual(
    ['discord-socket', 'discord', 'feed', 'model', 'slack-hooks', 'slack-socket', 'slack'].map(
      (name) => `${name}.test`,
    ),
  );
  expect(run.stderr).not.toContain('secret-word');
});

it("has doctor name a socket's host that the proxy blocks", async () => {
  const [proxy, slack, discord] = await Promise.all(
    [fakeProxy({ blocked: /socket/ }), fakeSlack(), fakeDiscord()].map(using),
  );
  slack.socketUrl = behind('slack-socket', slack.socketUrl);
  discord.socketUrl = behind('discord-socket', discord.socketUrl);
  const { stdout } = await newsdesk(['doctor'], {
    env: environment({ ...slack.env, ...discord.env, HTTP_PROXY: proxy.url }),
  });
  expect(stdout).toMatch(/✗ Slack.*not let slack-socket\.test be reached.*✗ Discord.*not let discord-socket\.test/s);
});

it('still keeps the page reader from private addresses', async () => {
  const [proxy, files] = await Promise.all([fakeProxy(), fakeFiles({ '/page': 'Payroll' })].map(using));
  const hosts = ['127.0.0.1', 'localhost', 'wiki.internal'];
  const input = hosts.map((host) => `summarise ${files.url.replace('127.0.0.1', host)}/page`).join('\n');
  const env = environment({ OFFLINE: '0', HTTP_PROXY: proxy.url });
  const { stdout } = await newsdesk(['ask'], { env, input });
  expect([stdout.match(/could not read that page[^"]*a private address/g).length, proxy.hosts]).toEqual([3, []]);
});

it.each([
  ['https://slack.com', {}, 'http://secure:3128'],
  ['http://localhost:11434', {}, undefined],
  ['http://feed.example', { HTTP_PROXY: 'plain:80' }, 'http://plain:80'],
  ['https://a.corp.example', { NO_PROXY: '.corp.example' }, undefined],
  ['https://corp.example', { no_proxy: 'x, *.CORP.example' }, undefined],
  ['https://notcorp.example', { NO_PROXY: 'corp.example' }, 'http://secure:3128'],
  ['https://a.example', { NO_PROXY: 'a.example:443' }, undefined],
  ['https://a.example', { NO_PROXY: 'a.example:8443,10.0.0.0/8,a/99' }, 'http://secure:3128'],
  ['https://10.1.2.3', { NO_PROXY: '10.0.0.0/8' }, undefined],
  ['https://[::1]:8443', { NO_PROXY: '::1' }, undefined],
  ['https://slack.com', { NO_PROXY: '*' }, undefined],
])('chooses the way to %s with %j', (url, env, expected) => {
  expect(chooseProxy(new URL(url), parseSettings({ HTTPS_PROXY: 'http://secure:3128', ...env }))).toBe(expected);
});
