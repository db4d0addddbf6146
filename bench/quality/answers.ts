import { dataPath, folder, indexed, mean, percent, readData, report } from '../support.ts';
import { ANSWERED, UNANSWERED } from './handbook-questions.ts';

/** Every other article of XQuAD as a Markdown file, and all the questions. Tuning used `parity` 1. */
function xquad(language, parity = 0) {
  const articles = JSON.parse(readData(`questions/xquad.${language}.json`)).data;
  const files = articles
    .filter((_, i) => i % 2 === parity)
    .map(({ title, paragraphs }, i) => [
      `${i}.md`,
      [`# ${title.replaceAll('_', ' ')}`, ...paragraphs.map(({ context }) => context)].join('\n\n'),
    ]);
  const questions = articles.flatMap(({ paragraphs }, i) =>
    paragraphs.flatMap(({ qas }) =>
      qas.map(({ question, answers }) => ({ text: question, gold: i % 2 === parity ? answers[0].text : undefined })),
    ),
  );
  return { corpus: folder(Object.fromEntries(files)), questions };
}

export async function run() {
  for (const language of ['en', 'de']) {
    const { corpus, questions } = xquad(language);
    const { assistant } = await indexed(corpus);
    const [right, declined, lengths] = [[], [], []];
    for (const { text, gold } of questions) {
      const answer = await assistant({ text, history: [] });
      lengths.push(answer.text.length);
      if (gold) right.push(answer.sources.length > 0 && answer.text.includes(gold));
      else declined.push(answer.sources.length === 0);
    }
    report(
      `XQuAD ${language}: answers with the gold text / others declined`,
      `${percent(mean(right))} / ${percent(mean(declined))}`,
    );
    report(`XQuAD ${language}: longest answer`, `${Math.max(...lengths)} characters`);
  }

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
