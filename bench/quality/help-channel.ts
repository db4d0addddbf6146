import { createChatServices } from '../../cli/app/chat-services.ts';
import { folder, indexed, jsonLines, percent, report } from '../support.ts';
import { corpusFiles, judgedQueries } from './retrieval.ts';
import { xquad } from './xquad.ts';

/** `SPLIT=train` measures on the messages that tuning may use. */
const isTraining = process.env.SPLIT === 'train';

/** Model-labelled chatter, some of it in the manual's own words. Tuning used the odd ones. */
const REMARKS =
  `Thanks, that fixed the sound!|The remote is on the shelf by the door.|I watched the game on the new TV last night, great picture.
Anyone up for lunch?|Heads up: the wifi in the meeting room is down.|Kim, can you bring the HDMI cable?|lol same|Good morning everyone!
The software update went fine on ours.|How was your weekend?|Back in ten minutes.|Who wants coffee?|I turned the subtitles off again.
Did you see the match yesterday?|Hey Sam, did you reset the TV?|That screen is huge, isn't it?|Can someone water the plants on Friday?
Is the canteen open today?|Who took my charger?|Where is the offsite this year?|Why is it so cold in here?|Is it raining outside?
What time is the all-hands?|Can we move the stand-up to ten?|Any plans for the holidays?|What a picture!|Does the lift work again?
Which film should we watch tonight?|How do I get a parking permit?|Where can I find the printer?`.split(/[|\n]/);

/** Some chatter, XQuAD's questions for 60%, and news headlines as statements for the rest. */
function offTopic(count) {
  const parity = Number(isTraining);
  const remarks = REMARKS.filter((_, i) => i % 2 === parity);
  const questions = xquad('en', { parity })
    .questions.filter(({ gold }) => gold)
    .filter((_, i) => i % 3 === 0)
    .map(({ text }) => text);
  const statements = jsonLines('stories/allsides.jsonl')
    .filter((_, i) => i % 2 === parity)
    .map(({ title }) => title);
  return [...remarks, ...questions.slice(0, Math.ceil(count * 0.6)), ...statements].slice(0, count);
}

/** A help channel with no model: tv-manual's queries, mixed with as many off-topic questions and remarks. */
export async function run() {
  const app = await indexed(folder(corpusFiles('tv-manual')));
  const { volunteer, respond } = createChatServices(app, false);
  const queries = judgedQueries('tv-manual', isTraining ? '-train' : '');
  const messages = [...queries, ...offTopic(queries.length).map((text) => ({ text }))];
  const ways = {
    'Help channel': (message) => volunteer(message, {}),
    'Baseline, answering each message as if it were a mention': (message) =>
      respond(message, {}, { step() {}, draft() {} }),
  };
  for (const [name, answer] of Object.entries(ways)) {
    const counts = { real: 0, offTopic: 0, right: 0 };
    for (const [i, { text, relevant }] of messages.entries()) {
      const message = {
        platform: 'bench',
        workspace: '',
        channel: 'help',
        id: String(i),
        thread: String(i),
        user: 'u',
        text,
      };
      const sources = (await answer(message))?.reply.sources ?? [];
      if (sources.length > 0) counts[relevant ? 'real' : 'offTopic']++;
      if (sources.some(({ location }) => relevant?.has(location))) counts.right++;
    }
    const { real, right } = counts;
    report(
      `${name}: answers that cite a right page`,
      `${percent(right / (real + counts.offTopic))} (${right} of ${real + counts.offTopic})`,
    );
    report(
      '  real questions answered; off-topic messages answered',
      `${percent(real / queries.length)} of ${queries.length}; ${counts.offTopic} of ${queries.length}`,
    );
  }
}
