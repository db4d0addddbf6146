import { runSuites } from './support.ts';

await runSuites({
  answers: () => import('./speed/answers.ts'),
  acknowledgements: async () => ({ run: (await import('./speed/load.ts')).acknowledgements }),
  memory: async () => ({ run: (await import('./speed/load.ts')).memory }),
  replicas: () => import('./speed/replicas.ts'),
  kills: () => import('./speed/kills.ts'),
  commands: () => import('./speed/commands.ts'),
  workbook: () => import('./speed/workbook.ts'),
  sources: () => import('./speed/sources.ts'),
  'chat-source': () => import('./speed/chat-source.ts'),
  scale: () => import('./speed/scale.ts'),
});
