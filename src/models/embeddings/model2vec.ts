import { readFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { z } from 'zod';
import { errorMessage, NewsdeskError } from '../../errors.ts';
import { createYielder } from '../../infra/async/yielder.ts';
import { hashContent } from '../../infra/fingerprint.ts';
import { type Embedder, normalise } from './embedder.ts';
import { createTokeniser } from './tokenise.ts';

const headerSchema = z.object({
  embeddings: z.object({
    dtype: z.enum(['F32', 'F16', 'I8']),
    shape: z.tuple([z.number(), z.number()]),
    data_offsets: z.tuple([z.number(), z.number()]),
  }),
  mapping: z.never('is a quantised vocabulary, which is not supported').optional(),
});

/** A static embedding model: a text's vector is the mean of its tokens' rows in one table. */
export async function loadModel2vec(folder: string): Promise<Embedder> {
  try {
    // The reads block, because at the start each turn of the event loop waits behind the walk of the folder.
    const file = readFileSync(join(folder, 'model.safetensors'));
    const { table, dimensions } = readTable(file);
    const tokenise = createTokeniser(readFileSync(join(folder, 'tokenizer.json'), 'utf8'));
    const embed = (text: string) => normalise(sumRows(table, dimensions, tokenise(text)));
    const yieldIfDue = createYielder();

    return {
      name: `${basename(folder)} (${hashContent(file).slice(0, 8)})`,
      embedQuery: async (text) => embed(text),
      async embedDocuments(texts) {
        const vectors: Float32Array[] = [];
        for (const text of texts) {
          vectors.push(embed(text));
          await yieldIfDue();
        }
        return vectors;
      },
    };
  } catch (cause) {
    const reason =
      cause instanceof z.ZodError ? 'its tensors are not those of a plain model2vec model' : errorMessage(cause);
    throw new NewsdeskError(`The embedding model in ${folder} cannot be read: ${reason}.`, {
      code: 'unreadable',
      cause,
    });
  }
}

/** Adds four rows in each pass, since reading and writing the sum costs more than the additions. */
function sumRows(table: Float32Array | Int8Array, dimensions: number, tokens: number[]): Float32Array {
  // A tokenizer may know tokens that the table lacks.
  const ids = tokens.filter((id) => id * dimensions < table.length);
  const sum = new Float32Array(dimensions);
  const start = (n: number) => (ids[n] as number) * dimensions;
  let n = 0;
  for (; n + 4 <= ids.length; n += 4) {
    const a = start(n);
    const b = start(n + 1);
    const c = start(n + 2);
    const d = start(n + 3);
    for (let i = 0; i < dimensions; i++)
      (sum[i] as number) +=
        (table[a + i] as number) + (table[b + i] as number) + (table[c + i] as number) + (table[d + i] as number);
  }
  for (; n < ids.length; n++) {
    const a = start(n);
    for (let i = 0; i < dimensions; i++) (sum[i] as number) += table[a + i] as number;
  }
  return sum;
}

function readTable(file: Buffer): { table: Float32Array | Int8Array; dimensions: number } {
  const start = 8 + Number(file.readBigUInt64LE(0));
  const { dtype, shape, data_offsets } = headerSchema.parse(JSON.parse(file.toString('utf8', 8, start))).embeddings;
  // A copy, because a typed array must start at a multiple of its element size.
  const { buffer } = new Uint8Array(file.subarray(start + data_offsets[0], start + data_offsets[1]));
  const table =
    dtype === 'I8'
      ? new Int8Array(buffer)
      : dtype === 'F32'
        ? new Float32Array(buffer)
        : Float32Array.from(new Uint16Array(buffer), fromFloat16);
  if (table.length !== shape[0] * shape[1]) throw new Error('model.safetensors is incomplete');
  return { table, dimensions: shape[1] };
}

function fromFloat16(bits: number): number {
  const [exponent, fraction] = [(bits >> 10) & 31, (bits & 1023) / 1024];
  return (bits >> 15 ? -1 : 1) * (exponent ? 2 ** (exponent - 15) * (1 + fraction) : 2 ** -14 * fraction);
}
