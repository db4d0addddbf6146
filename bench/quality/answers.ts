import { dataPath, folder, indexed, mean, percent, report } from '../support.ts';
import { ANSWERED, UNANSWERED } from './handbook-questions.ts';
import { corpusFiles } from './retrieval.ts';
import { xquad } from './xquad.ts';

async function measureXquad(name, { files, questions }) {
  const { assistant } = await indexed(folder(files));
  const [right, declined, lengths] = [[], [], []];
  for (const { text, gold } of questions) {
    const answer = await assistant({ text, history: [] });
    if (answer.sources.length > 0) lengths.push(answer.text.length);
    if (gold) right.push(answer.sources.length > 0 && answer.text.includes(gold));
    else declined.push(answer.sources.length === 0);
  }
  report(`XQuAD ${name}: with the gold text / others declined`, `${percent(mean(right))} / ${percent(mean(declined))}`);
  report(`XQuAD ${name}: mean and longest answer`, `${mean(lengths).toFixed(0)}, ${Math.max(...lengths)} characters`);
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
