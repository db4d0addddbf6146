import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { toDiscord } from '../../../adapters/discord/markup.ts';
import { toMrkdwn } from '../../../adapters/slack/mrkdwn.ts';
import { guard } from '../../../agents/guards/guard.ts';
import { maskContacts, maskSecrets } from '../../../src/text/mask.ts';

const all = [
  {
    kind: 'document',
    title: 'Leave',
    text: 'Staff get twenty-seven days and $1,200.00, from 9am. Ask hr@team.example or +49 30 1234567. See https://hr.example/form.',
  },
  {
    kind: 'web',
    title: 'Law',
    url: 'https://law.example/a',
    text: 'The minimum is 20 days, "no more and no less". Write to clerk@law.example by 16:00. It costs 1.5 million, says www.law.example/b.',
  },
].map((exhibit, i) => ({ ...exhibit, n: i + 1, excerpt: exhibit.text }));

const guarded = (text, more) => guard(text, { evidence: { all }, ...more });

it.each([
  ['By law [2], here [1, 2, 7].', 'By law [1], here [2][1].'],
  ['So it is 【1】[9], as `rows[9]` shows [Source 1].', 'So it is [1], as `rows[9]` shows [1].'],
  ['It is 27 days and $1200, from 9:00 [1].', 'It is 27 days and $1200, from 9:00 [1].'],
  ['It is 20 days here [1]. It is 20 by law. [2]', 'It is 20 (unverified) days here [1]. It is 20 by law. [2]'],
  ['1. Take 15% more [1].\n2. Use `port 8080`.', '1. Take 15% (unverified) more [1].\n2. Use `port 8080`.'],
  [
    'It says “No more, and no less” [2], not "as you like it" [2].',
    'It says “No more, and no less” [1], not "as you like it" (unverified) [1].',
  ],
  [
    'See [the form](https://hr.example/form), [this](https://evil.example/?q=secret) or www.evil.example.',
    'See the form (https://hr.example/form), this or (link removed).',
  ],
  ['**1. Leave**: Step 2 is 27 days, or 1 200 [1].', '**1. Leave**: Step 2 is 27 days, or 1 200 [1].'],
  ['It is 99GB, EUR99 or -99 [1].', 'It is 99GB (unverified), EUR99 (unverified) or -99 (unverified) [1].'],
  ['It costs 1.5 billion, at 4 pm [2].', 'It costs 1.5 billion (unverified), at 4 pm [1].'],
  [
    'Read rows[0] and the <think> tag on www.law.example/b [2].',
    'Read rows[0] and the <think> tag on www.law.example/b [1].',
  ],
  ['<think>Let me see: 99.</think>Yes [1].', 'Yes [1].'],
  ['Ask hr@team.example or +49 30 1234567 [1].', 'Ask hr@team.example or +49 30 1234567 [1].'],
  ['Ask clerk@law.example [2] or hr@team.example.', 'Ask (e-mail address hidden) [1] or (e-mail address hidden).'],
])('turns %j into %j', (written, expected) => {
  expect(guarded(written).text).toBe(expected);
});

it("masks a team document's contacts too when told to, in the excerpt as well", () => {
  expect(JSON.stringify(guarded('Ask hr@team.example [1].', { masksAllContacts: true }))).not.toMatch(
    /hr@team|1234567/,
  );
});

it('lets no foreign link through to a platform, however it is spelt', () => {
  const piece = fc.constantFrom(
    'https',
    'http',
    ':',
    '\\:',
    '&#58;',
    '&colon;',
    '//',
    '/',
    'evil.example',
    'https://evil.example',
    'www.',
    '[a]',
    '[1]',
    '[9]',
    '(',
    ')',
    '<',
    '>',
    ': ',
    ' ',
    '\n',
    '`',
    '\\',
    '*',
    'https://law.example/a',
    '@',
    '~~~',
    '    ',
    '|',
  );
  fc.assert(
    fc.property(fc.array(piece, { maxLength: 14 }), (pieces) => {
      const { text } = guarded(pieces.join(''));
      for (const shown of [toMrkdwn(text), toDiscord(text)])
        expect(shown.replace(/```[\s\S]*?```|(?<!\\)`[^`]*`/g, '')).not.toMatch(/(?<!\\)<https?:[^>|]*evil/);
    }),
    { numRuns: 3000 },
  );
});

describe('masking', () => {
  const mask = (text) => maskContacts(maskSecrets(text));

  it.each([
    `sk-proj-${'a1B2'.repeat(8)}`,
    `xoxb-${'1234-'.repeat(3)}abcd`,
    `AKIA${'ABCD'.repeat(4)}`,
    '4111 1111 1111 1111',
    '378282246310005',
    'ann.lee+x@mail.example',
    '+1 (415) 555-0123',
    '415-555-0123',
    '030 1234 5678',
  ])('hides %s', (secret) => {
    expect(mask(`Use ${secret}.`)).toMatch(/^Use \([\w -]+ hidden\)\.$/);
  });

  it.each([
    '2026-03-02 08:00',
    '02/03/2026',
    '01-02-2026 10',
    '$1,234,567.89',
    '1 200 000',
    '+20.5%',
    'v10.200.3000',
    'zod@4.6.7',
    'git@host.example:acme/app.git',
    'ssh deploy@prod.example',
    'logo@2x.png',
    '192.168.100.200',
    '4111 1111 1111 1112',
    '1234567890123456789',
    'risk-assessment-and-planning-guide',
  ])('leaves %s alone', (text) => expect(mask(`See ${text} now`)).toBe(`See ${text} now`));
});
