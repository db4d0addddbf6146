/** The files of a tiny model2vec model, in which the words of one group have the same vector. */
export function model2vecFiles(groups) {
  const words = groups.flat();
  const width = groups.length;
  const rows = [
    Array(width).fill(9),
    ...groups.flatMap((group, i) => group.map(() => groups.map((_, j) => Number(i === j)))),
  ];
  const data = Buffer.from(Float32Array.from(rows.flat()).buffer);
  const header = Buffer.from(
    JSON.stringify({ embeddings: { dtype: 'F32', shape: [rows.length, width], data_offsets: [0, data.length] } }),
  );
  const length = Buffer.alloc(8);
  length.writeBigUInt64LE(BigInt(header.length));
  const vocab = Object.fromEntries(['[UNK]', ...words].map((word, id) => [word, id]));
  return {
    'config.json': '{}',
    'model.safetensors': Buffer.concat([length, header, data]),
    'tokenizer.json': JSON.stringify({
      added_tokens: [],
      normalizer: { type: 'BertNormalizer', lowercase: true, clean_text: true },
      pre_tokenizer: { type: 'BertPreTokenizer' },
      post_processor: null,
      decoder: null,
      model: { type: 'WordPiece', unk_token: '[UNK]', continuing_subword_prefix: '##', vocab },
    }),
  };
}
