import { execFileSync } from 'node:child_process';
import { readdirSync, readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import Ajv from 'ajv';
import { describe, expect, it } from 'vitest';
import { manifest } from '../../../adapters/slack/manifest.ts';
import { commandsFor } from '../../../src/chat/catalogue.ts';
import { readEnvironment } from '../../../src/infra/config/env-file.ts';
import { fakeDiscord } from '../../fakes/discord/server.ts';
import { fakeFiles, rss } from '../../fakes/feeds.ts';
import { fakeModel } from '../../fakes/openai.ts';
import { fakeSearch } from '../../fakes/search.ts';
import { fakeSlack } from '../../fakes/slack/server.ts';
import { EVAL_DATA, tempDir, using } from '../../support/kit.ts';
import { newsdesk } from '../../support/process.ts';
import { environment, feedsFile } from '../../support/world.ts';

describe('init', () => {
  it('writes .env and a corpus, asks again after a slip, and prints both links', async () => {
    const cwd = tempDir();
    const token = `${Buffer.from('123456789012345678').toString('base64')}.a.b`;
    const { stdout } = await newsdesk(['init'], { cwd, input: `oops\nxoxb-1\nxapp-1\n${token}\n\n` });
    expect(readEnvironment(join(cwd, '.env'), {})).toEqual({
      SLACK_BOT_TOKEN: 'xoxb-1',
      SLACK_APP_TOKEN: 'xapp-1',
      DISCORD_TOKEN: token,
      SLACK_ALLOW_GUESTS: '0',
      GEMINI_GROUNDING: '0',
    });
    expect([statSync(join(cwd, '.env')).mode & 0o077, readdirSync(join(cwd, 'corpus'))]).toEqual([
      0,
      ['newsdesk-guide.md'],
    ]);
    expect(JSON.parse(new URL(/https:\/\/api\.slack\S+/.exec(stdout)[0]).searchParams.get('manifest_json'))).toEqual(
      manifest,
    );
    expect(stdout).toMatch(
      /must start with "xoxb-".*client_id=123456789012345678&scope=bot\+applications.commands&permissions=309237730304/s,
    );
    expect(stdout).not.toContain('xoxb-1');
  });

  it('asks only for what is missing, and overwrites nothing', async () => {
    const before = 'SLACK_BOT_TOKEN=xoxb-1\nSLACK_APP_TOKEN=xapp-1\nDISCORD_TOKEN=x';
    const cwd = tempDir({ '.env': before, 'corpus/mine.md': 'Mine' });
    await newsdesk(['init'], { cwd, input: 'sk-1\n' });
    expect([readFileSync(join(cwd, '.env'), 'utf8'), readdirSync(join(cwd, 'corpus'))]).toEqual([
      `${before}\nOPENAI_API_KEY='sk-1'\n`,
      ['mine.md'],
    ]);
  });
});

describe("Slack's manifest", () => {
  const source = readdirSync('adapters/slack')
    .map((name) => readFileSync(`adapters/slack/${name}`, 'utf8'))
    .join('\n');
  const SCOPES = {
    'auth.test': [],
    chat: ['chat:write'],
    reactions: ['reactions:write'],
    'users.info': ['users:read'],
    'files.info': ['files:read'],
    'conversations.info': ['channels:read', 'groups:read', 'mpim:read'],
    'conversations.replies': ['channels:history', 'groups:history', 'im:history', 'mpim:history'],
    'conversations.history': ['channels:history', 'groups:history', 'im:history', 'mpim:history'],
    app_mention: ['app_mentions:read'],
    message: ['im:history'],
  };

  it('has the commands, events and scopes that the code uses, and no others', () => {
    const events = /app\.event\(\/\^\((.*?)\)/.exec(source)[1].split('|');
    const methods = [...source.matchAll(/\bclient\.(\w+)\s*\.(\w+)\(/g)].map(([, family, name]) =>
      SCOPES[family] ? family : `${family}.${name}`,
    );
    const needed = ['commands', ...[...events, ...methods].flatMap((use) => SCOPES[use] ?? `a scope for ${use}`)];
    expect(manifest.oauth_config.scopes.bot).toEqual([...new Set(needed)].sort());
    expect([...new Set(manifest.settings.event_subscriptions.bot_events.map((event) => event.split('.')[0]))]).toEqual(
      events,
    );
    expect(manifest.features.slash_commands).toMatchObject(
      commandsFor([]).map(({ name, description }) => ({ command: `/${name}`, description })),
    );
  });

  it.skipIf(!EVAL_DATA)("is valid by Slack's schema", () => {
    const schema = JSON.parse(readFileSync(`${EVAL_DATA}/services/schemas/slack-manifest.schema.1.0.0.json`, 'utf8'));
    const validate = new Ajv({
      strict: false,
      validateFormats: false,
      validateSchema: false,
      unicodeRegExp: false,
    }).compile(schema);
    expect([validate(manifest), validate.errors]).toEqual([true, null]);
    expect(validate({ ...manifest, display_information: {} })).toBe(false);
  });
});

it('doctor passes a sound set-up, and gives each failure its fix', async () => {
  const starting = [
    fakeSlack(),
    fakeDiscord(),
    fakeModel({ reply: () => ({ tool: 'report', args: { word: 'ready' } }) }),
    fakeSearch(),
    fakeFiles({ '/a': rss([{ title: 'A', url: 'https://a.example' }]) }),
  ];
  const [slack, discord, model, search, feeds] = await Promise.all(starting.map(using));
  const services = {
    OPENAI_BASE_URL: model.url,
    EMBEDDING_MODEL: 'remote',
    SEARXNG_URL: `${search.url}/searxng`,
    FEEDS_FILE: feedsFile([`world ${feeds.url}/a`]),
  };
  const env = environment({ ...slack.env, ...discord.env, ...services });
  const sound = await newsdesk(['doctor'], { env });
  expect(sound.status, sound.stdout).toBe(0);

  slack.missingScopes.push('commands');
  discord.permissions = '3072';
  model.reply = () => 'No.';
  model.fail(500, { path: /embeddings/ });
  search.jsonAllowed = false;
  feeds.files['/a'] = '<html></html>';
  const broken = await newsdesk(['doctor', '--json'], { env: { ...env, SLACK_APP_TOKEN: 'xapp-wrong' } });
  const expected = {
    Embeddings: 'no vector',
    Model: 'called no tool',
    Search: 'search.formats',
    Feeds: 'not a feed',
    Slack: 'commands',
    'Slack ': 'SLACK_APP_TOKEN',
    Discord: 'Embed Links',
  };
  expect(broken.json().checks.filter(({ status }) => status === 'failed')).toMatchObject(
    Object.entries(expected).map(([name, detail]) => ({
      name: name.trim(),
      detail: expect.stringContaining(detail),
      fix: expect.stringMatching(/\w/),
    })),
  );
  expect(broken.status).toBe(1);
});

it('runs the example of the API with an adapter of its own', () => {
  const output = execFileSync(
    process.execPath,
    ['--import', './test/support/loopback-only.mjs', 'examples/adapter/run.mjs'],
    { encoding: 'utf8' },
  );
  expect(output).toMatch(/say forget there.*\/digest follow.*newsdesk-guide\.md/s);
});
