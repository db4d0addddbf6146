import { execFileSync } from 'node:child_process';
import { judgedQueries } from '../quality/retrieval.ts';
import { dataPath, folder, indexed, jsonLines, percentile, random, report } from '../support.ts';
import { MAIN } from './stage.ts';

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

const PRINT_PEAK =
  'data:text/javascript,import{isMainThread as m}from"worker_threads";m&&process.on("exit",()=>console.log(process.resourceUsage().maxRSS))';

export async function run() {
  for (const size of [10_000, 100_000]) {
    const env = {
      OFFLINE: '1',
      CORPUS_DIR: syntheticCorpus(size),
      DATA_DIR: folder(),
      EMBEDDING_MODEL: dataPath('model'),
    };
    const started = performance.now();
    const output = execFileSync(process.execPath, ['--import', PRINT_PEAK, MAIN, 'index'], {
      env,
      cwd: folder(),
      encoding: 'utf8',
      stdio: 'pipe',
    });
    const peak = Number(output.trim().split('\n').at(-1)) / 1024;
    report(
      `${size} passages: indexing time, peak memory`,
      `${((performance.now() - started) / 1000).toFixed(1)} s, ${peak.toFixed(0)} MB`,
    );

    const { knowledge } = await indexed(env.CORPUS_DIR, env);
    const times = [];
    for (const { text } of judgedQueries('scifact')) {
      const asked = performance.now();
      await knowledge.search(text, { limit: 10 });
      times.push(performance.now() - asked);
    }
    report(
      `${size} passages: search p50, p95`,
      [0.5, 0.95].map((share) => `${percentile(times, share).toFixed(1)} ms`).join(', '),
    );
  }
}
