import { runSuites } from './support.ts';

await runSuites({
  answers: () => import('./speed/answers.ts'),
  load: () => import('./speed/load.ts'),
  replicas: () => import('./speed/replicas.ts'),
  commands: () => import('./speed/commands.ts'),
  corpus: () => import('./speed/corpus.ts'),
});
