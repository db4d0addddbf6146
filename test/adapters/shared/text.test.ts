import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { toDiscord } from '../../../adapters/discord/markup.ts';
import { split } from '../../../adapters/shared/split.ts';
import { toMrkdwn } from '../../../adapters/slack/mrkdwn.ts';
import { terminalText } from '../../../adapters/terminal/render.ts';
import { escapeMarkdown, oneLine } from '../../../src/text/text.ts';

const PIECES = [
  ...[
    '*',
    '**',
    '_',
    '~~',
    '`',
    '```',
    '\\',
    '[',
    ']',
    '(',
    ')',
    '<',
    '>',
    '|',
    '#',
    '-',
    '1.',
    '&',
    '&amp;',
    '!',
    '=',
    ':',
  ],
  ...[
    '\n',
    '\n\n',
    ' ',
    '    ',
    'word',
    'Word. ',
    '😀',
    '<!here>',
    '<@U1>',
    '@everyone',
    'https://a.example/a_b',
    'www.a.example',
    'a@b.example',
  ],
];
const markup = (maxLength) =>
  fc.array(fc.constantFrom(...PIECES), { maxLength, size: 'max' }).map((pieces) => pieces.join(''));

describe('the splitter', () => {
  const rendered = fc.tuple(markup(300), fc.constantFrom(toMrkdwn, toDiscord)).map(([text, convert]) => convert(text));
  const substance = (text) => text.replace(/^```.*$/gm, '').replace(/\s/g, '');

  it('keeps every character, within the limit, with whole emoji and balanced fences', () => {
    fc.assert(
      fc.property(rendered, fc.integer({ min: 80, max: 400 }), (text, limit) => {
        const parts = split(text, limit);
        expect(parts.map(substance).join('')).toBe(substance(text));
        for (const part of parts) {
          expect(part.length).toBeLessThanOrEqual(limit);
          expect(part.isWellFormed()).toBe(true);
          expect((part.match(/^```/gm) ?? []).length % 2).toBe(0);
        }
      }),
    );
  });

  it('prefers a paragraph break to a sentence break', () => {
    expect(split(`${'a'.repeat(60)}\n\nOne. Two. ${'b'.repeat(60)}`, 100)[0]).toBe('a'.repeat(60));
  });

  it('does not cut a link', () => {
    const link = '<https://a.example|some words of a label>';
    expect(split(`${'word '.repeat(14)}${link} end`, 100)[1]).toBe(`${link} end`);
  });

  it('reopens a code block in its language', () => {
    const parts = split(`\`\`\`python\n${'print(1)\n'.repeat(15)}\`\`\``, 100);
    expect(parts).toEqual(Array(2).fill(expect.stringMatching(/^```python\n(print\(1\)\n)+```$/)));
  });
});

describe('escaping', () => {
  it('shows escaped text exactly as it was written', () => {
    fc.assert(
      fc.property(markup(30), (text) => {
        expect(oneLine(terminalText({ markdown: escapeMarkdown(text) }, 0, false))).toBe(oneLine(text));
      }),
    );
  });

  it('lets no Markdown become a Slack mention', () => {
    fc.assert(
      fc.property(
        markup(30),
        (text) => void expect(toMrkdwn(text).replace(/<https?:[^<>|]*/g, '')).not.toMatch(/<|@everyone/),
      ),
    );
  });
});
