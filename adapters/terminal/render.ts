import { styleText } from 'node:util';
import type { Reply } from '../../src/chat/types.ts';
import { type Dialect, render } from '../shared/markdown.ts';
import { noticeLine, referenceLines, sectionTexts } from '../shared/reply-text.ts';

/** Strips control characters, which could move the cursor, retitle the window or reverse the text. */
export const printable = (text: string) => text.replace(/(?![\n\t])[\p{Cc}\u202a-\u202e\u2066-\u2069]/gu, '');

export const hasColours = (stream: NodeJS.WritableStream) => (stream as NodeJS.WriteStream).hasColors?.() ?? false;

export function terminalText(reply: Reply, now: number, colours: boolean): string {
  const style = (format: Parameters<typeof styleText>[0]) => (text: string) =>
    colours ? styleText(format, text, { validateStream: false }) : text;
  const dialect: Dialect = {
    text: printable,
    code: (text) => style('cyan')(printable(text)),
    codeBlock: (text) => printable(text).replace(/^/gm, '    '),
    bold: style('bold'),
    italic: style('italic'),
    strike: (inner) => `~${inner}~`,
    heading: style(['bold', 'underline']),
    link: (url, label) => (label ? `${printable(label)} ${style('dim')(`<${url}>`)}` : url),
  };
  const show = (markdown: string) => render(markdown, dialect);
  return [
    show(reply.markdown),
    referenceLines(reply).map(show).join('\n'),
    ...sectionTexts(reply, now).flatMap(({ title, stories }) => [
      dialect.heading(printable(title)),
      ...stories.map(({ main, byline }) => show(`${main}\n${byline}`).replaceAll('\n', '\n   ')),
    ]),
    (reply.notices ?? []).map(noticeLine).map(show).map(style('dim')).join('\n'),
  ]
    .filter(Boolean)
    .join('\n\n');
}
