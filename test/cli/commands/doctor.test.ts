import { describe, expect, it } from 'vitest';
import { checkPost } from '../../../cli/commands/doctor/channels.ts';
import { CHECKS } from '../../../cli/commands/doctor/checks.ts';
import { BOT_ROLE } from '../../fakes/discord/api.ts';
import { fakeDiscord } from '../../fakes/discord/server.ts';
import { fakeModel } from '../../fakes/openai.ts';
import { serve } from '../../fakes/server.ts';
import { fakeSlack } from '../../fakes/slack/server.ts';
import { tempDir, using } from '../../support/kit.ts';
import { newsdesk } from '../../support/process.ts';
import { environment, testApp } from '../../support/world.ts';

const problems = (checks) =>
  checks.filter(({ fix }) => fix).map(({ status, detail, fix }) => `${status}: ${detail} ${fix}`);

async function setUp(env) {
  const [slack, discord] = await Promise.all([fakeSlack(), fakeDiscord()].map(using));
  const app = await testApp({ ...slack.env, ...discord.env, ...env });
  return { slack, discord, app, run: async (name) => problems(await CHECKS[name](app)) };
}

it('finds the tokens of two Slack apps, and an Interactions Endpoint URL on Discord', async () => {
  const { slack, discord, run } = await setUp();
  expect([await run('Slack'), await run('Discord')]).toEqual([[], []]);
  slack.appIdOfAppToken = 'A2';
  discord.application.interactions_endpoint_url = 'https://old.example/hook';
  expect(await run('Slack')).toEqual([expect.stringMatching(/^failed: .*different apps/)]);
  expect(await run('Discord')).toEqual([expect.stringMatching(/^failed: .*Interactions Endpoint URL/)]);
});

it('says what an app from an older manifest is missing, without failing it', async () => {
  const { slack, run } = await setUp();
  slack.missingScopes.push('files:read');
  expect(await run('Slack')).toEqual([expect.stringMatching(/^warning: .*files:read.*message\.channels/)]);
});

it('finds a rerank endpoint that does not rank, which answers would pass over in silence', async () => {
  const server = await using(serve(() => ({ json: { results: [{ index: 1, relevance_score: 0.9 }] } })));
  const { run } = await setUp({ RERANK_URL: `${server.url}/rerank` });
  expect(await run('Rerank')).toEqual([]);
  server.fail(500);
  expect(await run('Rerank')).toEqual([expect.stringMatching(/^failed: .*RERANK_URL/)]);
});

it('finds the channels in DIGESTS where it cannot post, without posting', async () => {
  const channels = ['slack:C1', 'slack:CAWAY', 'discord:10', 'discord:12', 'discord:13', 'discord:14'];
  const { slack, discord, run } = await setUp({ DIGESTS: channels.map((channel) => `${channel} 8am UTC`).join(';') });
  const denying = (id, deny) => ({ type: 0, guild_id: '100', permission_overwrites: [{ id, allow: '0', deny }] });
  discord.channels[10].permission_overwrites = [
    { id: '100', allow: '0', deny: '2048' },
    { id: BOT_ROLE, allow: '2048', deny: '0' },
  ];
  Object.assign(discord.channels, { 12: denying(BOT_ROLE, '1024'), 13: denying('100', '2048'), 14: { type: 15 } });
  expect(await run('Channels')).toEqual(
    [/CAWAY.*invite/, /:12.*View Channel/, /:13.*Send Messages/, /:14.*forum/].map((text) =>
      expect.stringMatching(text),
    ),
  );
  expect([slack.posts(), discord.posts()]).toEqual([[], []]);
});

it('asks to mend a file that was skipped, but not one that was read', async () => {
  const CORPUS_DIR = tempDir({ 'budget.xls': 'x', 'menu.txt': Buffer.from('Le café est servi à midi.', 'latin1') });
  expect(await (await setUp({ CORPUS_DIR })).run('Documents')).toEqual([
    expect.stringMatching(/budget\.xls.*Mend the file/),
    expect.stringMatching(/menu\.txt.*None is needed/),
  ]);
});

it('warns of a channel that no platform knows', async () => {
  const { run } = await setUp({ ALLOWED_CHANNELS: 'genral, #General, away, 11, C2' });
  expect(await run('Channels')).toEqual([expect.stringMatching(/^warning: ALLOWED_CHANNELS names "genral"/)]);
});

it("states the terms of Gemini's search, unless that is off", async () => {
  const { url } = await using(fakeModel({ flavour: 'gemini' }));
  const gemini = { GEMINI_API_KEY: 'key', GEMINI_URL: url };
  expect((await (await setUp(gemini)).run('Search')).at(-1)).toMatch(/^warning: .*terms.*GEMINI_GROUNDING=0/);
  expect((await setUp({ ...gemini, GEMINI_GROUNDING: '0' })).app.web.providers).toEqual([]);
});

describe('--post', () => {
  it('goes through an answer on either platform, and leaves no message', async () => {
    const { slack, discord } = await setUp();
    const env = () => environment({ ...slack.env, ...discord.env });
    const runs = await Promise.all(
      ['slack:#general', '10'].map((channel) => newsdesk(['doctor', '--post', channel], { env: env() })),
    );
    for (const { status, stdout } of runs)
      expect([status, stdout]).toEqual([0, expect.stringMatching(/✓ Post +A test answer arrived whole/)]);
    expect(slack.calls.map(({ method }) => method)).toEqual(
      expect.arrayContaining(['reactions.add', 'chat.startStream', 'chat.appendStream', 'chat.update']),
    );
    expect([slack.messages, discord.messages, runs.some(({ stdout }) => stdout.includes('Refused'))]).toEqual([
      [],
      [],
      false,
    ]);
  });

  it('reports each refusal, also one that the bot works around', async () => {
    const { slack, discord, app } = await setUp();
    slack.refusals['chat.update'] = 'block_mismatch';
    slack.missingScopes.push('reactions:write');
    discord.channels[10].denied = ['threads'];
    const found = await Promise.all(
      ['C1', 'CAWAY', '10', 'general', 'nowhere'].map((channel) => checkPost(app, channel)),
    );
    expect(found.map((checks) => problems(checks).join('\n'))).toEqual(
      [
        /^warning: .*reactions\.add \(missing_scope\).*chat\.update \(block_mismatch\)(?!.*failed)/s,
        /not_in_channel.*failed: A test answer did not arrive/s,
        /^warning: .*threads(?!.*failed)/s,
        /Several channels/,
        /No connected platform/,
      ].map((text) => expect.stringMatching(text)),
    );
    expect([slack.messages, discord.messages]).toEqual([[], []]);
  });
});
