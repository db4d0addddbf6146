import { fork } from 'node:child_process';
import { once } from 'node:events';
import { fileURLToPath } from 'node:url';
import { stringify } from 'yaml';
import { folder, product, random, report } from '../support.ts';

const KINDS = {
  git: 'fakeGit',
  website: 'fakeWebsite',
  notion: 'fakeNotion',
  confluence: 'fakeConfluence',
  drive: 'fakeDrive',
};
const PAGES = 5000;

function pages(numbers, words, edition) {
  const next = random(edition);
  const text = () => Array.from({ length: words }, () => `word${Math.floor(next() * 3000)}`).join(' ');
  return Object.fromEntries(numbers.map((i) => [`page-${i}`, `# Page ${i}\n\nEdition ${edition}. ${text()}.`]));
}

/** One sync in a process of its own, so that its memory is not the fake's. The heap is measured after collections. */
async function syncAlone(env) {
  const app = await product(env);
  const heap = () => {
    globalThis.gc();
    return process.memoryUsage().heapUsed;
  };
  const vectors = () => app.storage.db.prepare('SELECT count(*) FROM vectors').pluck().get();
  const [start, before, started] = [heap(), vectors(), performance.now()];
  let peak = start;
  const sampling = setInterval(() => {
    peak = Math.max(peak, heap());
  }, 1000);
  const { error, documents } = await app.knowledge.sources[0].sync();
  const seconds = (performance.now() - started) / 1000;
  clearInterval(sampling);
  const heapMb = (Math.max(peak, heap()) - start) / 1e6;
  await app.knowledge.syncVectors();
  process.send({ error, documents, seconds, heapMb, embedded: vectors() - before }, () => process.exit());
}

async function measure(label, fake, env) {
  const [requests, bodies] = [fake.requests.length, fake.bodyReads];
  const child = fork(fileURLToPath(import.meta.url), [JSON.stringify(env)], {
    execArgv: [...process.execArgv, '--expose-gc'],
  });
  const [{ error, documents, seconds, heapMb, embedded }] = await once(child, 'message');
  if (error) throw new Error(error);
  report(
    `${label} (${documents} documents)`,
    `${fake.requests.length - requests} requests, ${fake.bodyReads - bodies} bodies, ${embedded} embedded, ${seconds.toFixed(1)} s, heap +${heapMb.toFixed(0)} MB`,
  );
}

/** Requests, time and memory of a first sync, an unchanged one and one with ten edits, for each remote kind. */
export async function run() {
  const all = Array.from({ length: PAGES }, (_, i) => i);
  for (const [kind, name] of Object.entries(KINDS)) {
    for (const words of [100, 1000]) {
      const fake = await (await import(`../../test/fakes/sources/${kind}.ts`))[name]();
      await fake.put(pages(all, words, 1));
      const source = { name: kind, ...fake.entry, ...(kind === 'website' && { max_pages: 2 * PAGES }) };
      const env = {
        CONFIG_FILE: `${folder({ 'n.yaml': stringify({ sources: [source] }) })}/n.yaml`,
        DATA_DIR: folder(),
        CORPUS_DIR: folder(),
      };
      // Longer pages show whether memory grows with the text.
      if (words > 100)
        await measure(`${kind}, first sync of pages ten times as long`, fake, { ...env, EMBEDDING_MODEL: 'none' });
      else {
        await measure(`${kind}, first sync`, fake, env);
        await measure(`${kind}, unchanged`, fake, env);
        await fake.put(
          pages(
            all.filter((i) => i % (PAGES / 10) === 7),
            words,
            2,
          ),
        );
        await measure(`${kind}, ten edits`, fake, env);
      }
      await fake.close();
    }
  }
}

if (process.send) await syncAlone(JSON.parse(process.argv[2]));
