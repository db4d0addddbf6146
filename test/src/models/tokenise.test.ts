import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { Tokenizer } from '@huggingface/tokenizers';
import fc from 'fast-check';
import { expect, it } from 'vitest';
import { createTokeniser } from '../../../src/models/embeddings/tokenise.ts';
import { model2vecFiles } from '../../fakes/model2vec.ts';
import { EVAL_DATA } from '../../support/kit.ts';

const PARTS = [
  ...['a', 'ab', 'Abc', 'b', 'c', 'x', '1', 'unaffable', 'a'.repeat(99), '##', '[SEP]', '[sep]', '[UNK]'],
  ...[...'#.-_`[]~ \n\t\v\u00a0\u0000\u007f\u0301\u212aéİΣ中😀—'],
];

function expectSameAsLibrary(json) {
  const [tokenise, library] = [createTokeniser(json), new Tokenizer(JSON.parse(json), {})];
  const expected = (text) =>
    text
      .split(/\s+/)
      .flatMap((word) => library.encode(word, { add_special_tokens: false }).ids)
      .filter((id) => id !== library.token_to_id('[UNK]'));
  const texts = fc.oneof(fc.string({ unit: fc.constantFrom(...PARTS) }), fc.string({ size: 'medium' }));
  fc.assert(
    fc.property(texts, (text) => void expect(tokenise(text)).toEqual(expected(text))),
    { seed: 1, numRuns: 1000 },
  );
}

it.each([true, false])('gives the tokens that the library gives (lowercase: %s)', (lowercase) => {
  const words = ['a', 'ab', 'Abc', 'abca', '##a', '##b', '##bc', '##1', 'x', 'k', '.', '#', '[', 'e', '中'];
  const config = JSON.parse(model2vecFiles([words])['tokenizer.json']);
  expectSameAsLibrary(JSON.stringify({ ...config, normalizer: { ...config.normalizer, lowercase } }));
});

it.skipIf(!EVAL_DATA)("gives the library's tokens with a real vocabulary", () => {
  expectSameAsLibrary(readFileSync(join(EVAL_DATA, 'model/tokenizer.json'), 'utf8'));
});
