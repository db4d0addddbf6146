import { expect, it, vi } from 'vitest';
import { testApp } from '../support/world.ts';

it('says that indexing goes on, and records no gap meanwhile', async () => {
  const { ask, knowledge } = await testApp();
  const question = 'Who feeds the quokkas?';
  expect(await ask(question)).toMatchObject({ gap: question, notices: [] });

  const { lookUp } = knowledge;
  vi.spyOn(knowledge, 'lookUp').mockImplementation(async (...given) => ({
    ...(await lookUp(...given)),
    isIndexing: true,
  }));
  expect(await ask(question)).toMatchObject({ gap: undefined, notices: [expect.stringContaining('still indexing')] });
  expect((await ask(question, { isVolunteered: true })).gap).toBeUndefined();
});
