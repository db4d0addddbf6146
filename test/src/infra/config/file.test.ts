import { readFileSync } from 'node:fs';
import Ajv from 'ajv';
import { expect, it } from 'vitest';
import { parse } from 'yaml';
import { parseConfigFile } from '../../../../src/infra/config/file.ts';
import { jsonSchema } from '../../../../src/infra/config/json-schema.ts';

const variable = (name) => `\${${name}}`;
const read = (text, env = {}) => parseConfigFile(text, '/etc/newsdesk/newsdesk.yaml', env);

const FILE = `sources:
  - name: handbook
    type: git
    url: ../handbook
    token: ${variable('TOKEN')}
    include: ["docs/**"]
    every: 2h
  - { name: help, type: website, url: "https://help.example/docs/", max_pages: 20 }
  - { name: hr, type: folder, path: hr, channels: [1234567890123456789, people] }
`;

it('replaces variables as text, resolves paths from its folder, and keeps long ids whole', () => {
  expect(read(FILE, { TOKEN: '{a:#b}' }).sources).toMatchObject([
    { url: '/etc/handbook', token: '{a:#b}', every: 7_200_000 },
    { max_pages: 20 },
    { path: '/etc/newsdesk/hr', channels: ['1234567890123456789', 'people'] },
  ]);
});

it.each(['', '# nothing yet\n', 'sources:\n'])('takes %j for a file without sources', (text) => {
  expect(read(text).sources).toEqual([]);
});

const entry = (lines) => `sources:\n  - name: a\n    type: folder\n    path: x\n${lines}`;

it.each([
  [FILE, 'line 5: TOKEN is not set'],
  [entry('    chanels: [C1]\n'), 'line 5: "chanels" is not a known key here. Did you mean channels?'],
  [entry('    channels:\n'), 'line 5: channels is empty'],
  [entry('    channels: []\n'), 'line 5: channels is an empty list'],
  [entry('    channels: [C1]\n    channels: [C2]\n'), 'line 6: this is not valid YAML (duplicate key)'],
  [entry('    every: soon\n'), 'line 5: every must be a time'],
  [entry('  - { name: A, type: folder, path: y }\n'), 'line 5: the name "A" is taken'],
  [entry('  - { name: corpus, type: folder, path: y }\n'), 'line 5: the name "corpus" is taken'],
  [entry('  - { name: b, type: notion }\n'), 'line 5: token is missing'],
  [entry('  - { name: b, type: wiki }\n'), 'line 5: type must be git,'],
  [entry(`  - { name: b, type: notion, token: ${variable('T')} }\n`), 'a variable needs quotes'],
  [
    entry('  - { name: b, type: git, url: "https://me:hunter2@example.com/a" }\n'),
    /^(?!.*hunter2).*line 5: url must be an address without a password/,
  ],
  ['source:\n  - a\n', 'line 1: "source" is not a known key here. Did you mean sources?'],
  ['chanels:\n', 'line 1: "chanels" is not a known key here'],
])('names the line of an error (%#)', (text, message) => {
  expect(() => read(text)).toThrow(message);
});

it('has a published JSON Schema that is current, takes a good file, and refuses an unknown key', () => {
  const published = JSON.parse(readFileSync('newsdesk.schema.json', 'utf8'));
  expect(published, 'Run: npm run schema').toEqual(jsonSchema());
  const validate = new Ajv({ allowUnionTypes: true }).compile(published);
  expect(validate(parse(FILE))).toBe(true);
  expect(validate(parse(entry('    chanels: [C1]\n')))).toBe(false);
});
