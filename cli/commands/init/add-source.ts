import { existsSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, relative } from 'node:path';
import { isSeq, parseDocument } from 'yaml';
import { errorMessage, SettingsError } from '../../../src/errors.ts';
import type { Environment } from '../../../src/infra/config/env-file.ts';
import { expandPath } from '../../../src/infra/config/fields.ts';
import { parseConfigFile, readConfigFile } from '../../../src/infra/config/file.ts';
import type { SourceConfig } from '../../../src/infra/config/file-schema.ts';
import { parseSettings } from '../../../src/infra/config/load.ts';
import { packageFile } from '../../../src/infra/package-files.ts';
import { decodeText } from '../../../src/text/decode.ts';
import { openApp } from '../../app/app.ts';
import { DEFAULT_CONFIG_FILE, EMPTY_CONFIG } from '../../app/sources.ts';
import { print } from '../../output/io.ts';
import type { Questions } from '../../output/questions.ts';
import { saveVariable } from './env-file.ts';

/** The keys that each type needs, with their questions. */
const QUESTIONS: Record<SourceConfig['type'], Record<string, string>> = {
  git: { url: 'Address of the repository', token: 'Token that may read it, if it is private' },
  website: { url: 'Address of the first page' },
  notion: { token: 'Token of an internal connection' },
  confluence: {
    url: 'Address, such as https://example.atlassian.net/wiki',
    email: 'E-mail address of the account, for Cloud only',
    token: 'API token',
    spaces: 'Keys of the spaces, such as ENG, HR',
  },
  drive: { credentials: "Path of the service account's JSON key", folders: 'Addresses or ids of the folders' },
  chat: { channel: 'Channel, such as slack:C0123 or discord:123456' },
  folder: { path: 'Path of the folder' },
};
const LISTS = ['spaces', 'folders', 'channels'];
const CHANNELS_QUESTION = 'Channels that alone may use it, or Enter for all';

/** The file's text with one more source. Its comments stay. */
function withEntry(file: string, entry: object): string {
  const schemaLine = `# yaml-language-server: $schema=${packageFile('newsdesk.schema.json')}\n`;
  // Values are read and written as text, so that long ids stay as they are.
  const document = parseDocument(existsSync(file) ? decodeText(readFileSync(file)) : schemaLine, {
    schema: 'failsafe',
  });
  if (isSeq(document.get('sources'))) document.addIn(['sources'], entry);
  else document.set('sources', [entry]);
  return document.toString({ lineWidth: 0 });
}

/** Validates the source that was added last. Its errors name no line, since those lines are not in the file yet. */
function parseNewSource(text: string, file: string, env: Environment): SourceConfig {
  try {
    return parseConfigFile(text, file, env).sources.at(-1) as SourceConfig;
  } catch (error) {
    if (!(error instanceof SettingsError)) throw error;
    throw new SettingsError(error.message.replace(/^( *- )?.*?, line \d+: /gm, '$1'));
  }
}

/** Tries one source on data of its own, so that a failed try leaves nothing behind. */
async function tryOut(source: SourceConfig, env: Environment) {
  const scratch = mkdtempSync(join(tmpdir(), 'newsdesk-'));
  const settings = parseSettings({ ...env, DATA_DIR: scratch, REDIS_URL: '', PGVECTOR_URL: '' });
  const app = await openApp(settings, { config: { ...EMPTY_CONFIG, sources: [source] } });
  try {
    return await app.knowledge.sources[0]?.test();
  } finally {
    await app.close();
    rmSync(scratch, { recursive: true, force: true });
  }
}

async function addSource(type: SourceConfig['type'], questions: Questions, env: Environment): Promise<void> {
  const file = expandPath(env.CONFIG_FILE ?? DEFAULT_CONFIG_FILE);
  // A mistake that is already in the file is reported with its line, before anything is typed in vain.
  if (existsSync(file)) readConfigFile(file, env);
  const name = (await questions.askOpenly(`  Name, which citations show (${type})`)) || type;
  const entry: Record<string, string | string[]> = { name, type };
  const secrets: Record<string, string> = {};
  for (const [key, question] of Object.entries({ ...QUESTIONS[type], channels: CHANNELS_QUESTION })) {
    const answer = await (key === 'token' ? questions.ask : questions.askOpenly)(`  ${question}`);
    if (!answer) continue;
    let variable = `${name.toUpperCase().replace(/\W/g, '_').replace(/^\d/, '_$&')}_SOURCE_TOKEN`;
    while (env[variable] && env[variable] !== answer) variable += '_2';
    if (key === 'token') secrets[variable] = answer;
    entry[key] = key === 'token' ? `\${${variable}}` : LISTS.includes(key) ? answer.split(/[\s,]+/) : answer;
  }

  const text = withEntry(file, entry);
  const source = parseNewSource(text, file, { ...env, ...secrets });
  const problem = await tryOut(source, env);
  print(problem ? `  It does not work: ${problem.error} ${problem.remedy}` : '  It works.');
  if (problem && !/^y/i.test(await questions.askOpenly('  Keep it all the same? (y/N)'))) return;
  for (const [variable, value] of Object.entries(secrets)) env[variable] ??= saveVariable(variable, value);
  writeFileSync(file, text);
  print(`  Added ${name} to ${relative('.', file)}.`);
}

/** Offers to add sources, until the answer is empty. Each is tested before it is written, and its token goes into .env. */
export async function offerSources(questions: Questions, env: Environment): Promise<void> {
  const types = Object.keys(QUESTIONS) as SourceConfig['type'][];
  print(
    `\nSources: answers can come from more than one folder. ${packageFile('docs/sources.md')} has the clicks for each.`,
  );
  for (;;) {
    const answer = (await questions.askOpenly(`  Add one? (${types.join(', ')})`)).toLowerCase();
    if (!answer || /^no?$/.test(answer)) return;
    const type = types.find((one) => one === answer);
    if (!type) print('  Type one of these words, or press Enter to go on.');
    else
      await addSource(type, questions, env).catch((error) => {
        if (!(error instanceof SettingsError)) throw error;
        print(`  Nothing was added. ${errorMessage(error)}`);
      });
  }
}
