import { expect, it } from 'vitest';
import { createKnowledge } from '../../../src/knowledge/knowledge.ts';
import { fakeClock, silentLog, tempDatabase, tempDir } from '../../support/kit.ts';

it('indexes any connector, and reads only what has a new version or failed before', async () => {
  const pages = new Map([
    ['wiki/leave.md', [1, 'Vacation is 27 days.']],
    ['wiki/parking.md', [1, 'Parking is free.']],
    ['wiki/locked.md', [1]],
  ]);
  const reads = [];
  const connector = {
    list: async () => ({
      documents: [...pages].map(([id, [version]]) => ({ id, version: `v${version}`, modified: 0, bytes: 20 })),
      skipped: [],
    }),
    async read({ id }) {
      reads.push(id);
      if (!pages.get(id)[1]) throw new Error('the wiki refused it');
      return new TextEncoder().encode(pages.get(id)[1]);
    },
    link: (id) => `https://team.example/${id}`,
  };
  const knowledge = createKnowledge({
    db: tempDatabase(),
    clock: fakeClock(),
    log: silentLog,
    dataDir: tempDir(),
    connector,
    embedders: [],
  });
  expect(await knowledge.sync()).toMatchObject({
    added: 2,
    skipped: [{ location: 'wiki/locked.md', cause: 'the wiki refused it' }],
  });

  reads.length = 0;
  pages.set('wiki/leave.md', [2, 'Vacation is 28 days.']).delete('wiki/parking.md');
  expect(await knowledge.sync()).toMatchObject({ changed: 1, removed: 1 });
  expect(reads).toEqual(['wiki/leave.md', 'wiki/locked.md']);
  expect(await knowledge.search('vacation parking')).toMatchObject([
    { text: 'Vacation is 28 days.', url: 'https://team.example/wiki/leave.md' },
  ]);

  pages.set('wiki/leave.md', [3]);
  expect((await knowledge.sync()).skipped).toMatchObject([{ location: 'wiki/leave.md', isKept: true }, {}]);
  expect(await knowledge.search('vacation')).toHaveLength(1);
  pages.set('wiki/leave.md', [3, 'Vacation is 29 days.']);
  await knowledge.sync();
  expect(await knowledge.search('vacation')).toMatchObject([{ text: 'Vacation is 29 days.' }]);
});

it('answers from what is there while the first sync goes on, and tells so', async () => {
  let release;
  const held = new Promise((resolve) => {
    release = resolve;
  });
  // The size gives each page a batch of its own.
  const documents = ['parking.md', 'slow.md'].map((id) => ({ id, version: '1', modified: 0, bytes: 1e6 }));
  const connector = {
    list: async () => ({ documents, skipped: [] }),
    read: async ({ id }) => Buffer.from(id === 'slow.md' ? await held : 'Parking is behind the building.'),
  };
  const deps = { db: tempDatabase(), clock: fakeClock(), log: silentLog, dataDir: tempDir(), embedders: [] };
  const knowledge = createKnowledge({ ...deps, connector });
  const sync = knowledge.syncText();
  await expect
    .poll(() => knowledge.lookUp('parking'))
    .toMatchObject({ passages: [{ location: 'parking.md' }], isIndexing: true });
  release('Lunch is at noon.');
  await sync;
  expect((await knowledge.lookUp('lunch')).isIndexing).toBeUndefined();
});
