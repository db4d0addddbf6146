import { existsSync } from 'node:fs';
import { mkdir, mkdtemp, rename, rm, writeFile } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import { MINUTE, SECOND } from '../../infra/clock.ts';
import type { Http } from '../../infra/http/http.ts';
import type { TaskOptions } from '../../infra/progress.ts';
import { loadModel2vec } from './model2vec.ts';

/** Downloads a model2vec model into `folder`, atomically: the folder appears only after the model has loaded. */
export async function downloadModel(http: Http, baseUrl: string, folder: string, options: TaskOptions): Promise<void> {
  const { signal, onProgress } = options;
  // The tiny file goes first, so that a blocked network is noticed in seconds.
  await http(`${baseUrl}/config.json`, { signal, timeoutMs: 3 * SECOND, retries: 0 });
  await mkdir(dirname(folder), { recursive: true, mode: 0o700 });
  const partial = await mkdtemp(`${folder}.partial-`);
  try {
    for (const name of ['tokenizer.json', 'model.safetensors']) {
      const { bytes } = await http(`${baseUrl}/${name}`, {
        signal,
        timeoutMs: 10 * MINUTE,
        maxBytes: 200e6,
        onProgress: (done, total) => onProgress?.({ task: `Downloading the embedding model (${name})`, done, total }),
      });
      await writeFile(join(partial, name), bytes, { mode: 0o600 });
    }
    await loadModel2vec(partial);
    if (!existsSync(folder)) await rename(partial, folder);
  } finally {
    await rm(partial, { recursive: true, force: true });
  }
}
