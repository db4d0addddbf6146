import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { join, parse } from 'node:path';
import { withRecognisedText } from '../../src/knowledge/index/recognised.ts';
import { unpackArchive } from '../../src/readers/archive.ts';
import { isArchive, readerFor, unsupportedCause } from '../../src/readers/formats.ts';
import { hasOcr, recognisePage } from '../../src/readers/ocr.ts';
import { dataPath, percent, report } from '../support.ts';

const TARGETS = { words: 0.97, rows: 0.9 };
/** An archive has one expected file for each of its pages. */
const ARCHIVE_PAGES = { 'notion-testspace.zip': ['Block Reference', 'Formatting Tests'] };

/** The public samples that have expected text, as Markdown that another tool wrote. */
function findSamples() {
  const root = dataPath('documents/public');
  return readdirSync(root)
    .filter((source) => existsSync(join(root, source, 'expected')))
    .flatMap((source) =>
      readdirSync(join(root, source)).flatMap((name) => {
        const files = (ARCHIVE_PAGES[name] ?? [name, parse(name).name, `${parse(name).name}.easyocr.full_page`])
          .map((file) => join(root, source, 'expected', `${file}.md`))
          .filter(existsSync);
        const expected = files.map((file) => readFileSync(file, 'utf8')).join('\n\n');
        return files.length > 0 ? { name, path: join(root, source, name), expected } : [];
      }),
    );
}

/** Removes the markup whose words nobody sees, and struck text, which the readers must leave out. */
const shownText = (markdown) =>
  markdown
    .replace(/<!--.*?-->|!\[[^\]]*\]\([^)]*\)|\[!\w+\]|<br>|~~.*?~~|```\w*/g, ' ')
    .replace(/\$\$[^$]+\$\$|\$[^$\n]+\$/g, (formula) => formula.replace(/\\(?:begin|end)\{.*?\}|\\[a-z]+/gi, ' '))
    .replaceAll('&amp;', '&');

/** Words and figures. A figure such as 1,234.56 is one word, and only case and punctuation are ignored. */
const toWords = (text) =>
  text
    .normalize('NFKC')
    .toLowerCase()
    .match(/(?:[\p{L}\p{M}\p{N}]|(?<=\d)[.,](?=\d))+/gu) ?? [];

const isTableRow = (line) => line.startsWith('|');

/** The words of each cell. Markdown writes a merged cell once for each column, so equal neighbours count as one. */
const toCells = (line) =>
  line
    .split('|')
    .filter((cell, i, cells) => cell.trim() !== cells[i - 1]?.trim())
    .map((cell) => toWords(cell).join(' '))
    .filter(Boolean);

/** How many of the expected words are among those read. A word that is expected twice must be read twice. */
function countFound(expected, read) {
  const left = new Map();
  for (const word of read) left.set(word, (left.get(word) ?? 0) + 1);
  return expected.filter((word) => left.set(word, (left.get(word) ?? 0) - 1).get(word) >= 0).length;
}

/** Whether a line holds every cell, whole and in order. */
function holdsRow(line, cells) {
  let from = 0;
  return cells.every((cell) => {
    const at = line.indexOf(` ${cell} `, from);
    from = at + cell.length + 1;
    return at >= 0;
  });
}

/** Compares the lines that were read with the expected Markdown. A row of one cell cannot break, and is not counted. */
function score(markdown, lines) {
  const expected = shownText(markdown).split('\n');
  const words = expected.flatMap((line) => toWords(isTableRow(line) ? toCells(line).join(' ') : line));
  const rows = expected
    .filter(isTableRow)
    .map(toCells)
    .filter((cells) => cells.length > 1);
  const read = lines.map((line) => ` ${toWords(line).join(' ')} `);
  return {
    words: { found: countFound(words, lines.flatMap(toWords)), total: words.length },
    rows: { found: rows.filter((cells) => read.some((line) => holdsRow(line, cells))).length, total: rows.length },
  };
}

async function readLines(name, bytes) {
  const read = await readerFor(name)?.();
  if (!read) throw new Error(unsupportedCause(name));
  const content = await read(bytes);
  const recognised = new Map();
  for (const page of hasOcr() ? (content.scannedPages ?? []) : [])
    recognised.set(page, await recognisePage(bytes, page));
  const { title, blocks } = withRecognisedText(content, recognised, true);
  const lines = blocks.flatMap(({ text }) => text.split('\n'));
  return title && !lines.includes(title) ? [title, ...lines] : lines;
}

/** The lines of a sample. Of an archive, only the pages that have expected text are read. */
async function readSample(name, bytes) {
  if (!isArchive(name)) return readLines(name, bytes);
  const pages = [...unpackArchive(bytes)].filter(([path]) =>
    ARCHIVE_PAGES[name].some((page) => parse(path).name.startsWith(page)),
  );
  return (await Promise.all(pages.map(([path, content]) => readLines(path, Buffer.from(content))))).flat();
}

const share = ({ found, total }) => `${percent(found / total)} (${found} of ${total})`;

export async function run() {
  const overall = { words: { found: 0, total: 0 }, rows: { found: 0, total: 0 } };
  for (const { name, path, expected } of findSamples()) {
    let refusal = '';
    const lines = await readSample(name, readFileSync(path)).catch((error) => {
      refusal = `, refused: ${error.message}`;
      return [];
    });
    const scores = score(expected, lines);
    const rows = scores.rows.total > 0 ? `, rows ${share(scores.rows)}` : '';
    report(name, `words ${share(scores.words)}${rows}${refusal}`);
    for (const measure of ['words', 'rows']) {
      overall[measure].found += scores[measure].found;
      overall[measure].total += scores[measure].total;
    }
  }
  report(`Expected words found, all samples (target ${percent(TARGETS.words)})`, share(overall.words));
  report(`Table rows intact, all samples (target ${percent(TARGETS.rows)})`, share(overall.rows));
}
