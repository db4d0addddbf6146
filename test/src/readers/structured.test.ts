import fc from 'fast-check';
import { expect, it } from 'vitest';
import { readJsonLines } from '../../../src/readers/data/json-lines.ts';
import { readJson, readYaml } from '../../../src/readers/data/structured.ts';
import { expectTextOrRefusal, linesOf, readWith } from '../../support/read.ts';

const sections = async (reader, text) =>
  (await readWith(reader, text)).passages.map(({ headings, text }) => [headings, text]);

it.each([
  [readJson, '{"org":{"services":[{"name":"ledger","version":1.10,"id":12345678901234567890}]},"year":2025}'],
  [
    readJson,
    '// Ours\n{"year":2025,"org":{"services":[{"name":"ledger",/* x */"version":1.10,"id":12345678901234567890},]}}',
  ],
  [
    readYaml,
    'org:\n  services:\n    - name: ledger\n      version: 1.10\n      id: 12345678901234567890\n      x: ~\nyear: 2025',
  ],
])('reads records under their key path, with numbers as written (%#)', async (reader, text) => {
  expect(await sections(reader, text)).toEqual([
    [[], 'year: 2025'],
    [['org', 'services'], 'name: ledger | version: 1.10 | id: 12345678901234567890'],
  ]);
});

const RECORD = '{"title":"Lockers","text":"Emptied in June.","url":"https://a.example/12","date":"2024-01-05"}';

it.each([
  [readJsonLines, `${RECORD}\n{"a":"b"}`],
  [readJson, `${RECORD}\n{"a":"b"}`],
  [readJson, `[${RECORD},{"a":"b"}]`],
  [readYaml, `${RECORD}\n---\na: b\n---\n`],
])("gives a record's address and date to its section alone (%#)", (reader, text) => {
  expect(reader(Buffer.from(text)).blocks).toMatchObject([
    { text: 'a: b' },
    { kind: 'heading', text: 'Lockers', url: 'https://a.example/12', date: Date.UTC(2024, 0, 5) },
    { text: 'Emptied in June.' },
  ]);
});

it('names a large record, and follows aliases and merges', async () => {
  const text = '- &base {name: a, port: 1}\n- <<: *base\n  name: ledger\n  hosts: [{city: Oslo}]';
  expect(await sections(readYaml, text)).toEqual([
    [[], 'name: a | port: 1'],
    [['ledger'], 'name: ledger | port: 1'],
    [['ledger', 'hosts'], 'city: Oslo'],
  ]);
});

it('keeps comments that explain, and drops settings that are commented out', async () => {
  expect(await linesOf(readYaml, 'keep: 35 # days\n# port: 9000\nport: 80')).toEqual([
    'keep: 35 | comment on keep: days | port: 80',
  ]);
});

it.each([
  'password: hunter2',
  'db: {adminPassword: hunter2}',
  'private_key: |\n  hunter2',
  'secrets: {stripe: hunter2}',
  'AWS_SECRET_ACCESS_KEY: hunter2',
  'auths: {registry: {auth: hunter2}}',
  'env: [{name: API_TOKEN, value: hunter2}]',
  'environment: [DB_PASSWORD=hunter2]',
  'args: [--password, hunter2]',
  'url: postgres://app:hunter2@db/main',
  'config: |\n  user = a\n  password = hunter2',
  'password: x # was hunter2',
  'secret: &a hunter2\ncopy: *a',
  'kind: Secret\ndata: {anything: hunter2}',
  'kind: List\nitems: [{kind: Secret, stringData: {anything: hunter2}}]',
])('leaves out the credential in %j, and says so', (text) => {
  const content = readYaml(Buffer.from(text));
  expect(JSON.stringify(content)).not.toContain('hunter2');
  expect(content.unread).toEqual([
    expect.stringMatching(/^its values that look like credentials are left out \(.+\)$/),
  ]);
});

it('keeps the comments in a list, and drops a key that is commented out', async () => {
  const text = '- Oslo # until May\n# Retired\n- name: old\n  # key: |\n  #   hunter2\n  port: 80';
  expect(await linesOf(readYaml, text)).toEqual(['Oslo (until May)', 'name: old | port: 80 | comment: Retired']);
});

it("reads Python's NaN, and text with a terminal's colour codes", async () => {
  expect(await linesOf(readJson, '{"a":NaN,"b":"\x1b[32mok\x1b[0m"}')).toEqual(['a: NaN | b: ok']);
});

it('keeps settings that only mention credentials', () => {
  const text = '{"max_tokens":500,"token_lifetime":"1h","password_min_length":12,"requirePassword":true,"bypass":"a"}';
  expect(readJson(Buffer.from(text)).unread).toBeUndefined();
});

const bomb = (use) => Array.from({ length: 40 }, (_, i) => `a${i + 1}: &a${i + 1} ${use(`*a${i}`)}`).join('\n');

it.each([
  [readYaml, `a0: &a0 x\n${bomb((alias) => `[${alias}, ${alias}]`)}`, 'its aliases repeat too much text'],
  [readYaml, `a0: &a0 {k: v}\n${bomb((alias) => `{<<: [${alias}, ${alias}]}`)}`, 'its aliases repeat too much text'],
  [readYaml, '- '.repeat(100_000), 'it is nested more than 100 levels deep'],
  [readYaml, '['.repeat(100_000), 'it is nested more than 100 levels deep'],
  [readJson, '['.repeat(100_000) + ']'.repeat(100_000), 'it is nested more than 100 levels deep'],
  [readYaml, 'a: b\nc: d: e', 'it is not valid YAML (line 2)'],
  [readJson, '{"a":', 'it is not valid JSON'],
])('refuses with the cause (%#)', (reader, text, message) => {
  expect(() => reader(Buffer.from(text))).toThrow(message);
});

it.each([readJson, readYaml, readJsonLines])('ends any data in text or a refusal (%#)', async (reader) => {
  const parts = [
    '\n',
    '  ',
    '- ',
    'a: ',
    'title: ',
    '&a ',
    '*a',
    '<<: ',
    '[',
    ']',
    '{',
    '}',
    '"',
    '? ',
    '#',
    '!!set ',
    '---\n',
    '1',
  ];
  await expectTextOrRefusal(reader, fc.oneof(fc.json(), fc.string({ unit: fc.constantFrom(...parts) })));
});
