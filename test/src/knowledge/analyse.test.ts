import fc from 'fast-check';
import { expect, it } from 'vitest';
import { detectTextLanguage, joinTerms } from '../../../src/knowledge/index/analyse.ts';
import { detectLanguage, terms } from '../../../src/text/language.ts';
import { cachedByToken } from '../../../src/text/token-cache.ts';
import { words } from '../../../src/text/words.ts';

const PIECES = [
  ...'the und die les Häuser running ΟΔΟΣ C# c++ ERR-42 3.5 a_b 東京都庁 ภาษาไทย ﬁ ½ İ 😀'.split(' '),
  ...' \n\t\0\u00a0\u0301\u200b.,:;()[]"’–#+'.split(''),
  'x'.repeat(45),
];

it('finds the same terms and language token by token as in the whole text', () => {
  const texts = fc.array(fc.constantFrom(...PIECES, ' ', ' '), { size: 'medium' }).map((pieces) => pieces.join(''));
  fc.assert(
    fc.property(texts, fc.constantFrom('english', 'german'), (text, language) => {
      expect(joinTerms(text, language)).toBe(terms(text, language).join(' '));
      expect(detectTextLanguage(text)).toBe(detectLanguage(words(text)));
    }),
    { seed: 1, numRuns: 300 },
  );
});

it('stays right when there are more tokens than the cache holds', () => {
  const text = Array.from({ length: 300_000 }, (_, i) => `t${i % 200_000}`).join(' ');
  expect(cachedByToken((token) => token)(text).join(' ') === text).toBe(true);
});
