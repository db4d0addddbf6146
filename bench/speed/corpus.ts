import { folder, jsonLines, random } from '../support.ts';

/** A folder with `size` distinct passages, each made of four of SciFact's sentences, 50 to a file. */
export function syntheticCorpus(size) {
  const sentences = jsonLines('retrieval/scifact/corpus.jsonl')
    .flatMap(({ text }) => text.split(/(?<=\.) /))
    .filter(({ length }) => length < 400);
  const next = random(size);
  const section = (_, i) =>
    `## Note ${i}\n\n${Array.from({ length: 4 }, () => sentences[Math.floor(next() * sentences.length)]).join(' ')}`;
  return folder(
    Object.fromEntries(
      Array.from({ length: size / 50 }, (_, i) => [`${i}.md`, Array.from({ length: 50 }, section).join('\n\n')]),
    ),
  );
}
