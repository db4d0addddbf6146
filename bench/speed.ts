import { runSuites } from './support.ts';

await runSuites({
  corpus: () => import('./speed/corpus.ts'),
});
