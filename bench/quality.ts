import { runSuites } from './support.ts';

await runSuites({
  retrieval: () => import('./quality/retrieval.ts'),
  readers: () => import('./quality/readers.ts'),
  'help-channel': () => import('./quality/help-channel.ts'),
  pages: () => import('./quality/pages.ts'),
  answers: () => import('./quality/answers.ts'),
  guards: () => import('./quality/guards.ts'),
  vectors: () => import('./quality/vectors.ts'),
  'follow-ups': () => import('./quality/follow-ups.ts'),
  stories: () => import('./quality/stories.ts'),
  morning: () => import('./quality/morning.ts'),
  clickbait: () => import('./quality/clickbait.ts'),
  newsroom: () => import('./quality/newsroom.ts'),
  related: () => import('./quality/related.ts'),
  digests: () => import('./quality/digests.ts'),
});
