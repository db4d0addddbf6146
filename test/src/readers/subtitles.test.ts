import fc from 'fast-check';
import { expect, it } from 'vitest';
import { readSubtitles } from '../../../src/readers/markup/subtitles.ts';
import { expectTextOrRefusal, linesOf } from '../../support/read.ts';

const time = (seconds) => new Date(seconds * 1000).toISOString().slice(11, 23);
/** Cues of two seconds each, which follow each other without a gap. */
const vtt = (...cues) =>
  `WEBVTT\n\n${cues.map((cue, i) => `id-${i}\n${time(2 * i)} --> ${time(2 * i + 2)} align:start\n${cue}\n`).join('\n')}`;

it.each([
  [
    'voices',
    vtt('<v Ana>The launch</v>', '<v Ana>is in June.</v>\n\nNOTE was May', '<v.loud Bo>R&amp;D agrees.'),
    ['[00:00] Ana: The launch is in June.', '[00:04] Bo: R&D agrees.'],
  ],
  [
    'names',
    vtt('Ana Ruiz: We ship', 'Ana Ruiz: in June.', 'Bo: Yes.', 'Ana Ruiz: Yes.'),
    ['[00:00] Ana Ruiz: We ship in June.', '[00:04] Bo: Yes.', '[00:06] Ana Ruiz: Yes.'],
  ],
  [
    'rolling captions',
    vtt(' \nwe<00:00:01.000><c> ship</c>', 'we ship\n ', 'we ship\nin June', 'in June\nor July'),
    ['[00:00] we ship in June or July'],
  ],
  ['growing captions', vtt('we', 'we ship', 'we ship in June'), ['[00:00] we ship in June']],
  [
    'SubRip',
    '1\r\n01:00:01,000 --> 01:00:02,000\r\n{\\an8}<i>It costs</i>\r\n\r\n2\r\n01:00:02,000 --> 01:00:03,000\r\n45\r\n\r\n3\r\n01:00:04,000 --> 01:00:05,000\r\n- Why?\r\n',
    ['[01:00:01] It costs 45', '[01:00:04] Why?'],
  ],
  ['words that are said again', '00:01.0 --> 00:02.0\nNo.\n\n00:20.0 --> 00:21.0\nNo.', ['[00:01] No.', '[00:20] No.']],
])('reads %s', async (_, text, expected) => {
  expect(await linesOf(readSubtitles, text)).toEqual(expected);
});

it('gives a long speech a time for each stretch', async () => {
  const lines = await linesOf(readSubtitles, vtt(...Array.from({ length: 40 }, (_, i) => `Point ${i}.`)));
  expect(lines.map((line) => line.slice(0, 7))).toEqual(['[00:00]', '[00:30]', '[01:00]']);
});

it('ends any file in text or a refusal', async () => {
  expect(() => readSubtitles(Buffer.from('Just words.'))).toThrow('it holds no timed subtitles');
  const parts = ['\n', '\n\n', ' ', 'a', '1', '<v A>', 'Bo: ', '- ', '\n00:01.000 --> 00:02.000\n'];
  await expectTextOrRefusal(readSubtitles, fc.string({ unit: fc.constantFrom(...parts), size: 'medium' }));
});
