import { readData } from '../support.ts';

/**
 * Every other article of XQuAD as a Markdown file, and all the questions. A question has a `gold` answer if its paragraph
 * is in the files. With `everyOtherParagraph`, those on the paragraphs left out are near misses. Tuning used `parity` 1.
 */
export function xquad(language, { parity = 0, everyOtherParagraph = false } = {}) {
  const articles = JSON.parse(readData(`questions/xquad.${language}.json`)).data;
  const isKept = (_, paragraph) => !everyOtherParagraph || paragraph % 2 === 0;
  const files = articles
    .filter((_, i) => i % 2 === parity)
    .map(({ title, paragraphs }, i) => [
      `${i}.md`,
      [`# ${title.replaceAll('_', ' ')}`, ...paragraphs.filter(isKept).map(({ context }) => context)].join('\n\n'),
    ]);
  const questions = articles.flatMap(({ paragraphs }, i) =>
    paragraphs.flatMap((paragraph, j) =>
      paragraph.qas.map(({ question, answers }) => ({
        text: question,
        isOnSubject: i % 2 === parity,
        gold: i % 2 === parity && isKept(paragraph, j) ? answers[0].text : undefined,
      })),
    ),
  );
  return { files: Object.fromEntries(files), questions };
}
