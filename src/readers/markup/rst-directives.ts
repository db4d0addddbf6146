import { parse } from 'csv-parse/sync';
import { tableBlocks } from '../tables/table.ts';
import type { Block } from '../types.ts';
import { admonitionTitle } from './containers.ts';
import { type CellReader, listTableRows } from './rst-tables.ts';
import { notIncluded } from './unread.ts';

/** What a directive needs from the reader in order to read its own content. */
export interface DirectiveContext {
  readBlocks: (lines: string[]) => Block[];
  readCell: CellReader;
  unread: Set<string>;
}

const ADMONITION = /^(attention|caution|danger|error|hint|important|note|tip|warning|seealso)$/;
const CODE = /^(code|code-block|sourcecode|parsed-literal|math|doctest|testcode|testoutput|prompt|productionlist)$/;
/** Directives that show no text of their own. */
const UNSEEN =
  /^(toctree|contents|index|meta|image|highlight|(current)?module|(default-)?(role|domain)|sectnum|tabularcolumns|testsetup|testcleanup|todo|title)$/;
/** Directives whose argument is a setting or a file name, and not text. */
const UNTITLED = /^(figure|only|ifconfig|container|(rst-)?class|grid|hlist)$/;
const VERSION_LABELS = new Map([
  ['versionadded', 'Added in version'],
  ['versionchanged', 'Changed in version'],
  ['deprecated', 'Deprecated since version'],
]);

export const textBlock = (text: string): Block[] => (text.trim() ? [{ kind: 'text', text }] : []);

/** `.. name:: argument`, with the indented `lines` under it: first its options, then its content. */
export function directiveBlocks(name: string, argument: string, lines: string[], context: DirectiveContext): Block[] {
  const { readBlocks, readCell, unread } = context;
  const { options, content } = splitOptions(lines);
  const file = /^(literal)?include$/.test(name) ? argument : (options.get('file') ?? options.get('url'));
  if (file) unread.add(notIncluded(file));
  if (/^auto[a-z]+$/.test(name)) unread.add('the text that Sphinx generates from source code is not in the file');
  if (name === 'raw' && content.some(Boolean)) unread.add(`its raw ${argument} is not read`);
  if (file || name === 'raw' || UNSEEN.test(name)) return [];

  if (CODE.test(name)) {
    const code = name === 'math' ? [argument, ...content] : content;
    return [...textBlock(readCell([options.get('caption') ?? ''])), ...textBlock(code.join('\n').trim())];
  }
  if (ADMONITION.test(name)) {
    const title = admonitionTitle(name === 'seealso' ? 'see also' : name);
    return withPrefix(title, readBlocks([argument, ...content]));
  }
  const version = VERSION_LABELS.get(name);
  if (version) return withPrefix(`${version} ${readCell([argument])}:`, readBlocks(content));

  // A function's signature or a tab's label is not a list item or a heading, whatever it looks like.
  const title = UNTITLED.test(name) ? [] : textBlock(readCell([argument && `\\ ${argument}`]));
  if (name !== 'list-table' && name !== 'csv-table') return [...title, ...readBlocks(content)];
  const header = csvCells(options.get('header') ?? '', ',');
  const body = name === 'list-table' ? listTableRows(content) : csvCells(content.join('\n'), options.get('delim'));
  const headerRows = header.length + Number(options.get('header-rows') ?? 0);
  const grid = [...header, ...body].map((row, y) =>
    row.map((cell) => ({ text: readCell(cell), isHeader: y < headerRows })),
  );
  return [...title, ...tableBlocks(grid)];
}

/** Puts a bullet or a label before the first of the blocks. */
export function withPrefix(prefix: string, blocks: Block[]): Block[] {
  const [first] = blocks;
  if (first?.kind !== 'text' || first.text.includes('\n')) return [...textBlock(prefix), ...blocks];
  return blocks.with(0, { ...first, text: `${prefix} ${first.text}` });
}

function splitOptions(lines: string[]): { options: Map<string, string>; content: string[] } {
  const options = new Map<string, string>();
  let last: string | undefined;
  let count = 0;
  for (const line of lines) {
    const [, name, value = ''] = /^:([\w-]+):(?: (.*)|$)/.exec(line) ?? [];
    if (name) options.set(name, value.trim());
    else if (last && line.startsWith(' ')) options.set(last, `${options.get(last)} ${line.trim()}`);
    else break;
    last = name ?? last;
    count++;
  }
  return { options, content: lines.slice(count) };
}

function csvCells(text: string, delimiterName = ','): string[][][] {
  const delimiter = delimiterName === 'space' || delimiterName === 'tab' ? ' ' : delimiterName || ',';
  try {
    const rows: string[][] = parse(text, {
      delimiter,
      ltrim: true,
      relax_column_count: true,
      relax_quotes: true,
      skip_empty_lines: true,
    });
    return rows.map((row) => row.map((cell) => cell.split('\n')));
  } catch {
    // With a quote left open, each line is still read, as one cell.
    return text.split('\n').map((line) => [[line]]);
  }
}
