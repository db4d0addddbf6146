import { dataPath, folder, indexed, mean, percent, percentile, report } from '../support.ts';
import { ANSWERED, UNANSWERED } from './handbook-questions.ts';
import { createQuotingBaseline } from './quoting-baseline.ts';
import { corpusFiles } from './retrieval.ts';
import { xquad } from './xquad.ts';

/** The baseline quotes as many characters as Newsdesk does on average, and declines as many of the other questions or just more. */
function measureBaseline({ files, questions }, meanChars, declinedShare) {
  const quote = createQuotingBaseline(files);
  const all = questions.map(({ text, gold }) => ({ gold, ...quote(text, meanChars) }));
  const others = all.filter(({ gold }) => !gold).map(({ share }) => share);
  const limit = percentile(others, declinedShare);
  const right = all.filter(({ gold }) => gold).map(({ gold, text, share }) => share > limit && text.includes(gold));
  return `${percent(mean(right))} / ${percent(mean(others.map((share) => share <= limit)))}`;
}

async function measureXquad(name, { files, questions }) {
  const { assistant } = await indexed(folder(files));
  const [right, declined, lengths] = [[], [], []];
  for (const { text, gold } of questions) {
    const answer = await assistant({ text, history: [] });
    if (answer.sources.length > 0) lengths.push(answer.text.slice(answer.text.indexOf('“')).length);
    if (gold) right.push(answer.sources.length > 0 && answer.text.includes(gold));
    else declined.push(answer.sources.length === 0);
  }
  const meanChars = Math.round(mean(lengths));
  report(`XQuAD ${name}: with the gold text / others declined`, `${percent(mean(right))} / ${percent(mean(declined))}`);
  report(
    `  the baseline, at the same mean length of ${meanChars} characters`,
    measureBaseline({ files, questions }, meanChars, mean(declined)),
  );
}

export async function run() {
  const english = xquad('en');
  await measureXquad('en', english);
  await measureXquad('de', xquad('de'));
  const { files, questions } = xquad('en', { everyOtherParagraph: true });
  await measureXquad('near misses', { files, questions: questions.filter(({ isOnSubject }) => isOnSubject) });
  await measureXquad('inside ray-docs', { ...english, files: { ...corpusFiles('ray-docs'), ...english.files } });

  const handbook = await indexed(dataPath('documents/handbook'));
  const cited = async (text) => (await handbook.assistant({ text, history: [] })).sources[0]?.location;
  const right = await Promise.all(ANSWERED.map(async ([text, file]) => file.test((await cited(text)) ?? '')));
  const declined = await Promise.all(UNANSWERED.map(async (text) => !(await cited(text))));
  const tally = (flags) => `${flags.filter(Boolean).length} of ${flags.length}`;
  report('Handbook: a right file cited / others declined', `${tally(right)} / ${tally(declined)}`);

  const tesla = await indexed(dataPath('documents/rag-cookbooks'));
  const { text, sources } = await tesla.assistant({ text: 'Total automotive revenues Q3-2024', history: [] });
  report(
    '"Total automotive revenues Q3-2024"',
    `${/Q3-2024: [\d,]+/.exec(text)?.[0]} (${sources[0]?.location}, page ${sources[0]?.page})`,
  );
}
