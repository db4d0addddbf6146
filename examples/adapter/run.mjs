// Newsdesk inside another program, with the smallest adapter that works. Run it with: node examples/adapter/run.mjs
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { openNewsdesk } from 'newsdesk';

let inbox;

async function show({ reply }) {
  console.log(
    reply.markdown,
    reply.sources?.map(({ location }) => location),
  );
  return { anchors: [] };
}

/** @type {import('newsdesk').Adapter} */
const adapter = {
  platform: 'example',
  async start(given) {
    inbox = given;
  },
  begin: () => ({ step() {}, draft() {}, finish: show }),
  post: (_place, post) => show(post),
  find: async () => ({ anchors: [] }),
  async stop() {},
};

const DATA_DIR = mkdtempSync(join(tmpdir(), 'newsdesk-example-'));
const newsdesk = await openNewsdesk({ DATA_DIR, OFFLINE: '1' });

const { answer } = await newsdesk.ask('How do I clear its memory of a thread?');
console.log(answer);

await newsdesk.serve([adapter]);
const place = { platform: 'example', workspace: '', channel: 'lobby' };
await inbox.receive({ ...place, id: '1', thread: '1', user: 'you', text: 'How do I follow a topic?', direct: false });

await newsdesk.close();
rmSync(DATA_DIR, { recursive: true });
