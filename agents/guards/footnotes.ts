import { applyEdits, matchesInProse, spanOf } from '../../src/text/markdown.ts';

const MARKS = String.raw`(?:\[[1-9]\d{0,2}\])+`;

/** After one of these, brackets hold a value: "the default is [3]". */
export const BEFORE_VALUE = String.raw`(?:\b(?:is|are|be|to|of|as|or|returns?|gives?|becomes?)|[:=])`;

const FOOTNOTE = new RegExp(
  [
    // After the end of a clause: "as reported.[3]".
    String.raw`(?<=[\p{L}\d)%](?:[.!?]["”’]? ?|[,;])|[\p{sc=Hiragana}。、])${MARKS}`,
    // Before it, and not as an index: "as reported [3]."
    String.raw`(?<=[\p{L}\d)%] )(?<!${BEFORE_VALUE} )${MARKS}(?=[.,;!?]|$)|(?<=[\p{sc=Han}\p{sc=Katakana}ー])${MARKS}(?=[。、])`,
    // At the start of a line, where it would pose as a source of its own.
    String.raw`(?<=^[ \t]*)${MARKS}(?= )`,
    String.raw`(?<![\s(\[])\[\^\d{1,3}\](?![+*{\w])`,
  ].join('|'),
  'gmu',
);

/** Puts a source's own footnote marks in round brackets, so that they do not pass for citations. All other brackets stay. */
export function defuseFootnotes(text: string): string {
  // Most passages have no such mark, and the full pattern is slow.
  if (!/\[\^?\d/.test(text)) return text;
  const edits = matchesInProse(text, FOOTNOTE).map((match) => ({
    ...spanOf(match),
    text: match[0].replace(/\[\^?(\d+)\]/g, '($1)'),
  }));
  return applyEdits(text, edits);
}
