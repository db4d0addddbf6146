import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { readEnvironment } from '../../../../src/infra/config/env-file.ts';
import { parseSettings } from '../../../../src/infra/config/load.ts';
import { settingsSchema } from '../../../../src/infra/config/schema.ts';
import { tempDir } from '../../../support/kit.ts';

it('needs no setting, and takes an empty value as unset', () => {
  expect(parseSettings({ OPENAI_API_KEY: ' ', OFFLINE: '' })).toMatchObject({
    OPENAI_API_KEY: undefined,
    OFFLINE: false,
    MEMORY_MESSAGES: 6,
  });
});

it('lists every problem at once, and repeats no secret', () => {
  const env = {
    SLACK_BOT_TOKEN: 'hunter2',
    CORPUS_DIR: '/no/such',
    NEWS_MAX_AGE_HOURS: 'soon',
    SEARXNG_URL: 'localhost:8080',
    EMBEDDING_MODEL: './nowhere',
  };
  for (const name of [...Object.keys(env), 'SLACK_APP_TOKEN']) expect(() => parseSettings(env)).toThrow(`- ${name} `);
  expect(() => parseSettings(env)).not.toThrow('hunter2');
});

const ENV = '# Zürich\r\nCHAT_MODEL="modèle"\r\nexport OFFLINE=1\r\nLOG_LEVEL=debug # noisy\r\n';

it.each([
  ['with a byte-order mark', Buffer.from(`\ufeff${ENV}`)],
  ['as UTF-16', Buffer.from(`\ufeff${ENV}`, 'utf16le')],
  ['as Windows-1252', Buffer.from(ENV, 'latin1')],
])('reads a .env saved %s, and lets the environment win', (_, bytes) => {
  const env = readEnvironment(join(tempDir({ '.env': bytes }), '.env'), { OFFLINE: '0' });
  expect(env).toEqual({ CHAT_MODEL: 'modèle', OFFLINE: '0', LOG_LEVEL: 'debug' });
});

const read = (text, env = {}) => readEnvironment(join(tempDir({ '.env': text }), '.env'), env);

it('loses no setting to indentation, stray lines or an empty variable', () => {
  expect(read('A=1\n  # note\nB=2\n \n\tC=3\nstray\nD=4', { D: '' })).toEqual({ A: '1', B: '2', C: '3', D: '4' });
});

it.each([
  ['RESTRICTED_FOLDERS=hr=C1, #people; pay=C2', 'in quotes'],
  ['RESTRICTED_FOLDERS=hr=C1\nRESTRICTED_FOLDERS=pay=C2', 'line 2: RESTRICTED_FOLDERS is set twice'],
  ['RESTRICTED_FOLDER=hr=C1', 'did you mean RESTRICTED_FOLDERS'],
])('refuses %j, which would leave a folder open', (text, remedy) => {
  expect(() => read(text)).toThrow(remedy);
});

it.each([
  ['.env.example', /^(?:# )?([A-Z_]+)=/gm],
  ['docs/settings.md', /^\| `([A-Z_]+)` \|/gm],
])('%s names exactly the settings that exist', (file, pattern) => {
  const named = [...readFileSync(file, 'utf8').matchAll(pattern)].map((match) => match[1]);
  expect(named.sort()).toEqual(Object.keys(settingsSchema.shape).sort());
});
