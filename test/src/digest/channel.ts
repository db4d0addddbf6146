import { onTestFinished } from 'vitest';
import { createChatServices } from '../../../cli/app/chat-services.ts';
import { harnesses } from '../../adapters/harnesses.ts';
import { desk, patientClock } from '../news/desk.ts';

/** A channel with the product's own wiring, on Monday 2 March 2026 at 06:00 UTC. Each call is like a new process. */
export async function openChannel(feeds, { platform = 'slack', env } = {}) {
  const clock = patientClock();
  const { adapter, fake, place } = await harnesses[platform]({ now: clock.now });
  onTestFinished(() => fake.recover());
  const app = await desk(feeds, env, clock);
  const services = () => createChatServices(app, false);
  let ids = 0;
  const progress = { step() {}, draft() {} };
  async function say(text, more) {
    const message = { ...place, id: String(++ids), thread: null, user: 'U1', text, ...more };
    const { reply } = await services().respond(message, adapter, progress);
    const stories = (reply.sections ?? []).flatMap(({ title, stories }) =>
      stories.map((one) => ({ ...one, section: title })),
    );
    const plain = [reply.markdown.replaceAll('\\', ''), ...(reply.notices ?? [])].join('\n');
    return { text: plain, stories, titles: stories.map(({ title }) => title) };
  }
  /** Moves to a time in March, and does the background work that is due. */
  async function at(time, through = adapter) {
    clock.set(`2026-03-${time}Z`);
    await app.news.refresh();
    await services().digests.watch(through);
    await services().digests.deliver([through]);
  }
  return { ...app, adapter, fake, place, say, at };
}
