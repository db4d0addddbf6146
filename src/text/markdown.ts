import { Lexer, type MarkedToken, type Token } from 'marked';

/** A stretch of a text, from `start` up to `end`. */
export interface Span {
  start: number;
  end: number;
}

export interface Edit extends Span {
  text: string;
}

export const overlaps = (a: Span, b: Span) => a.start < b.end && b.start < a.end;

export const spanOf = ({ index, 0: text }: RegExpExecArray): Span => ({ start: index, end: index + text.length });

function childrenOf(token: MarkedToken): Token[] {
  if (token.type === 'list') return token.items;
  if (token.type === 'table') return [token.header, ...token.rows].flat().flatMap(({ tokens }) => tokens);
  return ('tokens' in token && token.tokens) || [];
}

/**
 * The tokens of a Markdown text, nested ones too, each with its place in the text. It uses the renderer's lexer, so both
 * agree on what is code and what is a link. marked gives no offsets, and strips indentation and quote marks from nested
 * tokens, so each token is found by matching its visible characters in order.
 */
export function locateTokens(markdown: string): (Span & { token: MarkedToken })[] {
  const located: (Span & { token: MarkedToken })[] = [];

  function locate(tokens: Token[], from: number): void {
    let end = from;
    for (const token of tokens as MarkedToken[]) {
      let start: number | undefined;
      for (const character of token.raw.replace(/\s+/g, '')) {
        const at = markdown.indexOf(character, end);
        if (at < 0) break;
        start ??= at;
        end = at + character.length;
      }
      if (start === undefined) continue;
      located.push({ token, start, end });
      locate(childrenOf(token), start);
    }
  }

  locate(Lexer.lex(markdown), 0);
  return located;
}

/** The code blocks and inline code of a Markdown text. */
export function codeSpans(markdown: string): Span[] {
  const mayHaveCode = /`|~~~| {4}|\t/.test(markdown);
  return mayHaveCode
    ? locateTokens(markdown).filter(({ token }) => token.type === 'code' || token.type === 'codespan')
    : [];
}

/** The matches of a global pattern that lie outside code. */
export function matchesInProse(markdown: string, pattern: RegExp): RegExpExecArray[] {
  const matches = [...markdown.matchAll(pattern)];
  const code = matches.length > 0 ? codeSpans(markdown) : [];
  return matches.filter((match) => !code.some((span) => overlaps(span, spanOf(match))));
}

/** Replaces spans of a text. Of two edits that overlap, the one that starts first is made. */
export function applyEdits(text: string, edits: Edit[]): string {
  let edited = '';
  let copied = 0;
  for (const edit of edits.toSorted((a, b) => a.start - b.start || a.end - b.end)) {
    if (edit.start < copied) continue;
    edited += text.slice(copied, edit.start) + edit.text;
    copied = edit.end;
  }
  return edited + text.slice(copied);
}
