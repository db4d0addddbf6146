import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { dataPath, folder, jsonLines, random } from '../support.ts';

const SECTION_CHARS = 750;
const SECTIONS_PER_PAGE = 6.5;
const FOLDER_SIZE = 12;

/** The data's documents, each cut into sections at its paragraphs or sentences. */
function realSections() {
  const handbook = dataPath('documents/handbook');
  const pages = readdirSync(handbook, { recursive: true })
    .filter((name) => name.endsWith('.md'))
    .sort()
    .map((name) => ({
      title: name.replace(/.*\/|\.md$/g, '').replaceAll('-', ' '),
      text: readFileSync(join(handbook, name), 'utf8'),
    }));
  const sets = ['ray-docs', 'tv-manual', 'scifact', 'cranfield'].flatMap((set) =>
    jsonLines(`retrieval/${set}/corpus.jsonl`),
  );
  return [...pages, ...sets].flatMap(({ title, text }) => {
    const sections = [''];
    for (const part of text.replace(/^(#+ |---|```).*/gm, '').split(/(?<=\n\n|\. )/)) {
      if (sections.at(-1).length + part.length > SECTION_CHARS) sections.push('');
      sections[sections.length - 1] += part.slice(0, SECTION_CHARS);
    }
    return sections
      .filter((section) => section.trim().length > 100)
      .map((section) => ({ title, text: section.trim() }));
  });
}

/**
 * A folder shaped like a company's product documentation: `count` Markdown pages of 6.5 passages on average, a dozen to a
 * folder and four folders deep. Each page is a run of real sections, and names a product and settings of its own, so that
 * no two passages are equal and the vocabulary grows with the corpus.
 */
export function documentation(count) {
  const [sections, next] = [realSections(), random(count)];
  const word = () =>
    Array.from({ length: 3 }, () => 'bdfgklmnprstvz'[Math.floor(next() * 14)] + 'aeiou'[Math.floor(next() * 5)]).join(
      '',
    );
  function* pages() {
    for (let i = 0; i < count; i++) {
      const [start, product] = [Math.floor(next() * (sections.length - 100)), word()];
      // Most pages are short, and a few are very long.
      const run = sections.slice(
        start,
        start + Math.min(100, 1 + Math.round(-Math.log(1 - next()) * (SECTIONS_PER_PAGE - 1))),
      );
      const body = run.map(
        ({ title, text }, n) => `## ${title.slice(0, 60)} ${n + 1}\n\n${text} See \`${product}_${word()}\`.`,
      );
      const folders = [3, 2, 1].map(
        (depth) => `topic-${Math.floor(i / FOLDER_SIZE ** depth) % (depth === 3 ? count : FOLDER_SIZE)}`,
      );
      yield [
        `docs/${folders.join('/')}/${product}-${i}.md`,
        `# ${product}: ${run[0].title.slice(0, 60)}\n\n${body.join('\n\n')}\n`,
      ];
    }
  }
  return folder(Object.fromEntries(pages()));
}
