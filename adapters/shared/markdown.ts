import { decodeHTMLStrict } from 'entities';
import { Lexer, type MarkedToken, type Token, type Tokens } from 'marked';
import { parseWebUrl } from '../../src/text/text.ts';

/** One platform's markup syntax. `text`, `code` and `codeBlock` get raw text; the others get rendered text. */
export interface Dialect {
  text(text: string): string;
  code(text: string): string;
  codeBlock(text: string, language: string): string;
  bold(inner: string): string;
  italic(inner: string): string;
  strike(inner: string): string;
  heading(inner: string): string;
  /** `label` is raw text, and absent for a bare URL. */
  link(url: string, label?: string): string;
}

/** The widest table that a phone shows without wrapping. */
const MAX_TABLE_WIDTH_CHARS = 56;
const MAX_URL_CHARS = 1000;

/** Converts Markdown for a platform. Raw HTML, and links other than HTTP(S) URLs, stay text. */
export function render(markdown: string, dialect: Dialect): string {
  function inline(tokens: Token[] = [], within: string[] = []): string {
    let output = '';
    // Neighbouring pieces of text are escaped together, since a marker's meaning depends on what is beside it.
    let pending = '';
    for (const token of tokens as MarkedToken[]) {
      const marked = markup(token, within);
      if (marked === undefined) {
        pending += isCall(token, pending) ? token.raw : plain([token]);
      } else {
        output += dialect.text(pending) + marked;
        pending = '';
      }
    }
    return output + dialect.text(pending);
  }

  function markup(token: MarkedToken, within: string[]): string | undefined {
    switch (token.type) {
      case 'strong':
      case 'em':
      case 'del': {
        const inner = inline(token.tokens, [...within, token.type]);
        const style = { strong: dialect.bold, em: dialect.italic, del: dialect.strike }[token.type];
        return within.includes(token.type) ? inner : inner.replace(/.+/g, (line) => style(line));
      }
      case 'codespan':
        return dialect.code(token.text);
      case 'link':
      case 'image': {
        const url = parseWebUrl(token.href);
        const label = plain([token]).replace(/\s+/g, ' ').trim();
        if (!url || url.length > MAX_URL_CHARS) return undefined;
        return dialect.link(url, !label || parseWebUrl(label) === url ? undefined : label);
      }
      default:
        return undefined;
    }
  }

  function block(token: MarkedToken): string {
    switch (token.type) {
      case 'heading':
        return token.text && dialect.heading(inline(token.tokens, ['strong']));
      case 'paragraph':
      case 'text':
        return inline(token.tokens ?? [token]);
      case 'code':
        return dialect.codeBlock(token.text, /^[\w+#-]{0,20}/.exec(token.lang ?? '')?.[0] ?? '');
      case 'blockquote':
        return indent(blocks(token.tokens, '\n'), '> ', '> ');
      case 'list':
        return token.items
          .map((item, i) => {
            const bullet = token.ordered ? `${Number(token.start) + i}. ` : '• ';
            return indent(blocks(item.tokens, '\n'), bullet + (item.task ? (item.checked ? '☑ ' : '☐ ') : ''), '   ');
          })
          .join('\n');
      case 'table':
        return table(token);
      case 'html':
        return dialect.text(token.text.trim());
      case 'def':
        return dialect.text(token.raw.trim());
      case 'hr':
        return '———';
      default:
        return '';
    }
  }

  const blocks = (tokens: Token[], separator: string) =>
    (tokens as MarkedToken[]).map(block).filter(Boolean).join(separator);

  /** No platform has tables. A narrow one is aligned in a code block; any other becomes a line per row. */
  function table({ header, rows }: Tokens.Table): string {
    const grid = [header, ...rows].map((cells) => cells.map((cell) => plain(cell.tokens).replace(/\n/g, ' ')));
    const widths = header.map((_, x) => Math.max(...grid.map((cells) => cells[x]?.length ?? 0)));
    const hasLinks = rows.flat().some((cell) => cell.tokens.some(({ type }) => type === 'link'));
    const totalWidth = widths.reduce((sum, width) => sum + width + 2, -2);
    if (rows.length === 0 || (!hasLinks && totalWidth <= MAX_TABLE_WIDTH_CHARS)) {
      const rule = widths.map((width) => '-'.repeat(width));
      const align = (cells: string[]) => cells.map((cell, x) => cell.padEnd(widths[x] ?? 0)).join('  ');
      const lines = grid.toSpliced(1, 0, rule).map((cells) => align(cells).trimEnd());
      return dialect.codeBlock(lines.join('\n'), '');
    }
    const labelled = (cell: Tokens.TableCell, x: number) =>
      cell.text &&
      (header[x]?.text ? `${dialect.bold(inline(header[x]?.tokens, ['strong']))}: ` : '') + inline(cell.tokens);
    return rows.map((cells) => `• ${cells.map(labelled).filter(Boolean).join(' · ')}`).join('\n');
  }

  return blocks(Lexer.lex(markdown), '\n\n');
}

/** Whether a link token is really code like `handlers[name](event)`: it follows a word, or its target is no URL. */
const isCall = (token: MarkedToken, before: string) =>
  token.type === 'link' && (/[\w\])]$/.test(before) || !/[:/#.]/.test(token.href));

function plain(tokens: Token[]): string {
  const texts = (tokens as MarkedToken[]).map((token) => {
    if (token.type === 'br' || (token.type === 'html' && /^<br\s*\/?>$/i.test(token.text))) return '\n';
    if ('tokens' in token && token.tokens) return plain(token.tokens);
    if (token.type === 'text') return decodeHTMLStrict(token.raw);
    return 'text' in token ? token.text : '';
  });
  return texts.join('');
}

/** Indents all lines but code blocks, since the platforms and `split` recognise a fence only at a line's start. */
function indent(text: string, first: string, rest: string): string {
  let inCode = false;
  const lines = text.split('\n').map((line, i) => {
    const isFence = line.startsWith('```');
    if (isFence) inCode = !inCode;
    if (isFence || inCode) return i === 0 ? `${first.trimEnd()}\n${line}` : line;
    return (i === 0 ? first : rest) + line;
  });
  return lines.join('\n');
}

/** Wraps code in a fence that nothing in the code can close. */
export function fenced(code: string, language = ''): string {
  return `\`\`\`${language}\n${code.replace(/`(?=``)/g, '`\u200b')}\n\`\`\``;
}
