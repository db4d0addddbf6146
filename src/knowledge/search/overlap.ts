import type { Excerpt } from '../types.ts';

const contains = (outer: Excerpt, inner: Excerpt) => `\n${outer.text}\n`.includes(`\n${inner.text}\n`);

/** Joins two excerpts if the last lines of the first are the first lines of the second. */
function chain(first: Excerpt, second: Excerpt): Excerpt | undefined {
  const lines = first.text.split('\n');
  const at = lines.findIndex(
    (line, i) => second.text.startsWith(line) && `${second.text}\n`.startsWith(`${lines.slice(i).join('\n')}\n`),
  );
  if (at < 0) return undefined;
  return { ...first, text: [...lines.slice(0, at), second.text].join('\n'), omitted: second.omitted ?? first.omitted };
}

/** One excerpt with the text of both, if they overlap. */
function unite(a: Excerpt, b: Excerpt): Excerpt | undefined {
  const isNested = a.headings.every((heading, i) => heading === (b.headings[i] ?? heading));
  if (a.location !== b.location || !isNested) return undefined;
  if (contains(a, b)) return a;
  return contains(b, a) ? b : (chain(a, b) ?? chain(b, a));
}

/** Appends an excerpt to a list or, if it overlaps some there, unites it with them in the place of the first. */
export function addExcerpt(excerpts: Excerpt[], excerpt: Excerpt): Excerpt[] {
  const overlapping = excerpts.filter((other) => unite(other, excerpt));
  if (overlapping.length === 0) return [...excerpts, excerpt];
  const united = overlapping.reduce((all, other) => unite(other, all) ?? all, excerpt);
  return excerpts.flatMap((other) => (other === overlapping[0] ? united : overlapping.includes(other) ? [] : other));
}
