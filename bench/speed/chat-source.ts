import { join } from 'node:path';
import { stringify } from 'yaml';
import { fakeSlack } from '../../test/fakes/slack/server.ts';
import { folder, product, report } from '../support.ts';

const THREADS = 5000;

/** Syncs a Slack channel in which every thread has two replies. The fake sets no rate limit, and nothing is embedded. */
export async function run() {
  const fake = await fakeSlack();
  const threads = Array.from({ length: THREADS }, (_, i) => {
    const { id: thread } = fake.say(`How do I open locker ${i}?`);
    fake.say(`Ask reception for key ${i}.`, { thread, user: 'U2' });
    fake.say(`That opened locker ${i}.`, { thread });
    return thread;
  });
  const config = stringify({ sources: [{ name: 'support', type: 'chat', channel: 'slack:C1' }] });
  const CONFIG_FILE = join(folder({ 'newsdesk.yaml': config }), 'newsdesk.yaml');
  const app = await product({ ...fake.env, CONFIG_FILE, CORPUS_DIR: folder() });

  async function measure(name) {
    const [requests, started] = [fake.requests.length, performance.now()];
    const { added, changed, error } = await app.knowledge.sources.find(({ source }) => source.type === 'chat').sync();
    if (error) throw new Error(error);
    const seconds = ((performance.now() - started) / 1000).toFixed(1);
    report(
      `${THREADS} Slack threads, ${name}: requests, time, threads indexed`,
      `${fake.requests.length - requests}, ${seconds} s, ${added + changed}`,
    );
  }

  try {
    await measure('first sync');
    await measure('unchanged');
    const edited = new Set(threads.filter((_, i) => i % (THREADS / 10) === 250));
    for (const message of fake.messages) if (edited.has(message.ts)) message.text += ' It is on the second floor.';
    await measure('ten opening messages edited');
  } finally {
    await app.close();
    await fake.close();
  }
}
