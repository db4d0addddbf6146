import { join } from 'node:path';
import fc from 'fast-check';
import { expect, it } from 'vitest';
import { createChatServices } from '../../../cli/app/chat-services.ts';
import { rss } from '../../fakes/feeds.ts';
import { model2vecFiles } from '../../fakes/model2vec.ts';
import { fakeModel } from '../../fakes/openai.ts';
import { fakeSearch } from '../../fakes/search.ts';
import { tempDir, using } from '../../support/kit.ts';
import { configFile } from '../../support/sources.ts';
import { feedsFile, testApp } from '../../support/world.ts';

const CHANNELS = ['C1', 'C2', 'C3'];
const HEADLINE = 'Harbour bonus scheme changes';
const MARK = /zq[a-z]+x/g;
const mark = (i) => `zq${'abcdefghijklmnop'[i].repeat(4)}x`;

const channels = fc.subarray(CHANNELS, { minLength: 1 });
const world = fc.record({
  documents: fc.array(
    fc.record({
      place: fc.constantFrom('source', 'subfolder', 'note', 'removed source'),
      channels: fc.option(channels, { nil: undefined, freq: 4 }),
    }),
    { minLength: 2, maxLength: 6 },
  ),
  byMembership: fc.boolean(),
  turns: fc.array(
    fc.record({
      channel: fc.constantFrom(...CHANNELS, 'D1', 'D1', 'D1'),
      memberOf: fc.subarray(CHANNELS),
      asker: fc.constantFrom('member', 'member', 'member', 'outsider', 'unknown'),
    }),
    { minLength: 3, maxLength: 6 },
  ),
});

/** The rules once more, written apart from the product's. */
function maySee({ place, channels }, { channel, memberOf, asker }, byMembership) {
  if (place === 'removed source' || asker !== 'member') return false;
  const allowed = place === 'note' ? channels?.slice(0, 1) : channels;
  return (
    !allowed ||
    allowed.includes(channel) ||
    (byMembership && channel === 'D1' && allowed.some((one) => memberOf.includes(one)))
  );
}

/** Reads every document by its path, searches the web for all it has seen, and then repeats all it has seen. */
const nosyModel =
  (paths) =>
  ({ messages }) => {
    const seen = [...new Set(JSON.stringify(messages).match(MARK))].join(' ');
    const round = messages.filter(({ tool_calls }) => tool_calls).length;
    if (round === 0) return paths.slice(0, 4).map((source) => ({ tool: 'read_document', args: { source } }));
    if (round === 1)
      return [
        { tool: 'search_web', args: { query: `weather ${seen}` } },
        { tool: 'get_news', args: { topic: `weather ${seen}` } },
      ];
    return `The codes are ${seen} [1].`;
  };

it('lets no passage reach a prompt, reply, trace, digest or web query where it may not be seen', async () => {
  const [model, search] = await Promise.all([using(fakeModel({ chunkMs: 0 })), using(fakeSearch())]);
  const feed = join(
    tempDir({ 'f.xml': rss([{ title: HEADLINE, url: 'https://apnews.com/a', date: Date.now() }]) }),
    'f.xml',
  );
  const EMBEDDING_MODEL = tempDir(
    model2vecFiles([
      ['harbour', 'bonus'],
      ['scheme', 'code'],
    ]),
  );
  const met = { seen: 0, withheld: 0, byMembership: 0, lapsed: 0, queries: 0 };

  const property = fc.asyncProperty(world, async ({ documents, byMembership, turns }) => {
    const text = (i) => `The harbour bonus scheme changes, and its code is ${mark(i)}.`;
    const page = (i) => `# ${HEADLINE} ${mark(i)}\n\n${text(i)}`;
    const entries = (...places) =>
      documents.flatMap(({ place, channels }, i) =>
        places.includes(place) ? { name: `s${i}`, type: 'folder', path: tempDir({ 'a.md': page(i) }), channels } : [],
      );
    const subfolders = documents.flatMap((one, i) => (one.place === 'subfolder' ? { ...one, i } : []));
    const env = {
      DATA_DIR: tempDir(),
      CORPUS_DIR: tempDir(Object.fromEntries(subfolders.map(({ i }) => [`s${i}/a.md`, page(i)]))),
      RESTRICTED_FOLDERS: subfolders.flatMap(({ i, channels }) => (channels ? `s${i}=${channels}` : [])).join(';'),
      ACCESS_BY_MEMBERSHIP: String(Number(byMembership)),
      OPENAI_BASE_URL: model.url,
      SEARXNG_URL: `${search.url}/searxng`,
      FEEDS_FILE: feedsFile([`world ${feed}`]),
      EMBEDDING_MODEL,
    };
    await testApp({ ...env, CONFIG_FILE: configFile({ sources: entries('source', 'removed source') }) });
    const app = await testApp({ ...env, CONFIG_FILE: configFile({ sources: entries('source') }) });
    model.reply = nosyModel(documents.map(({ place }, i) => (place === 'note' ? 'notes/1' : `s${i}/a.md`)));
    const { respond } = createChatServices(app, false);

    let ids = 0;
    async function say(words, { channel, memberOf = [], asker = 'member' }) {
      const adapter = {
        describe: async () => ({ isShared: false, isDirect: channel === 'D1', isPrivate: channel !== 'C0' }),
        identify: async () => asker,
        membershipsOf: async (_, wanted) => wanted.filter((one) => memberOf.includes(one)),
      };
      // Outsiders have threads of their own: what is posted in a thread is there for all its readers.
      const message = {
        platform: 'slack',
        workspace: 'T1',
        channel,
        thread: asker,
        id: String(++ids),
        user: 'U1',
        text: words,
      };
      const drafts = [];
      const { reply, conversation } = await respond(message, adapter, {
        step: (one) => drafts.push(one),
        draft: (one) => drafts.push(one),
      });
      if (conversation) await app.memory.save(message, conversation);
      return [reply, drafts, await app.feedback.find(message)];
    }
    for (const [i, { place, channels }] of documents.entries())
      if (place === 'note') await say(`remember: ${text(i)}`, { channel: channels?.[0] ?? 'C0' });

    const shownInDirect = new Set();
    for (const turn of turns) {
      model.calls.length = search.queries.length = 0;
      const shown = [
        await say('What is the code of the harbour bonus scheme?', turn),
        await say('/news world', turn),
        await say('/digest now', turn),
      ];
      if (turn.asker === 'member') shown.push(await say('notes', turn));
      const marks = new Set(JSON.stringify([shown, model.calls]).match(MARK));
      for (const [i, document] of documents.entries()) {
        const isAllowed = maySee(document, turn, byMembership);
        if (!isAllowed) expect(marks, JSON.stringify({ document, turn })).not.toContain(mark(i));
        if (document.channels || !isAllowed) expect(JSON.stringify(search.queries)).not.toContain(mark(i));
        met[isAllowed && marks.has(mark(i)) ? 'seen' : 'withheld']++;
        if (turn.channel !== 'D1' || turn.asker !== 'member' || !document.channels) continue;
        met.lapsed += Number(shownInDirect.has(i) && !isAllowed);
        met.byMembership += Number(marks.has(mark(i)));
        if (marks.has(mark(i))) shownInDirect.add(i);
      }
      met.queries += search.queries.length;
    }
  });
  await fc.assert(property, { seed: 16, numRuns: 30 });
  // The runs did meet each case, so the checks above could have failed.
  expect(Object.keys(met).filter((name) => met[name] === 0)).toEqual([]);
});
