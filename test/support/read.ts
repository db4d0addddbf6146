import fc from 'fast-check';
import { expect } from 'vitest';
import { prepare } from '../../src/knowledge/index/prepare.ts';

/** What the index would store of a file. */
export const readWith = async (reader, content) => prepare('a', await reader(Buffer.from(content)));

export const linesOf = async (reader, content) =>
  (await readWith(reader, content)).passages.flatMap(({ text }) => text.split('\n'));

/** Every input from the arbitrary ends in text or in a refusal that names its cause, and never in a crash. */
export const expectTextOrRefusal = (reader, inputs, numRuns = 100) =>
  fc.assert(
    fc.asyncProperty(inputs, async (input) => {
      await readWith(reader, input).catch((error) => expect(error.message).toMatch(/^(it|its|none of its) /));
    }),
    { numRuns },
  );
