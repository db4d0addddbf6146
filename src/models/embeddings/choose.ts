import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { NewsdeskError } from '../../errors.ts';
import type { Clock } from '../../infra/clock.ts';
import { expandPath } from '../../infra/config/fields.ts';
import { isModelFolder, type Settings } from '../../infra/config/schema.ts';
import type { Http } from '../../infra/http/http.ts';
import type { TaskOptions } from '../../infra/progress.ts';
import { chooseProvider } from '../provider.ts';
import { downloadModel } from './download.ts';
import type { Embedder } from './embedder.ts';
import { loadModel2vec } from './model2vec.ts';
import { providerEmbedder } from './provider-embedder.ts';

export type EmbedderSource = (options: TaskOptions) => Promise<Embedder>;

const LOCAL_MODEL = 'potion-base-8M';
const LOCAL_MODEL_URL = `https://huggingface.co/minishlab/${LOCAL_MODEL}/resolve/main`;

/** Where embeddings may come from. A later source is used only when a provider refuses the one before it. */
export function embedderSources(settings: Settings, http: Http, clock: Clock): EmbedderSource[] {
  const { EMBEDDING_MODEL: chosen, DATA_DIR, OFFLINE } = settings;
  const provider = chooseProvider(settings);
  if (chosen?.toLowerCase() === 'none') return [];
  if (chosen && isModelFolder(chosen)) return [() => loadModel2vec(expandPath(chosen))];

  const local: EmbedderSource = async (options) => {
    const folder = join(DATA_DIR, 'models', LOCAL_MODEL);
    if (!existsSync(folder)) {
      if (OFFLINE)
        throw new NewsdeskError('OFFLINE forbids downloading a model. Set EMBEDDING_MODEL to a model2vec folder.', {
          code: 'forbidden',
        });
      await downloadModel(http, LOCAL_MODEL_URL, folder, options);
    }
    return loadModel2vec(folder);
  };
  if (!provider) return [local];
  const remote = async () => providerEmbedder(provider, chosen ?? provider.embeddingModel, clock);
  // A custom server may not have the default embedding model, so the local one is the fallback.
  return !chosen && provider.kind === 'custom' ? [remote, local] : [remote];
}
