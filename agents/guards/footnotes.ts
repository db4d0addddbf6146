import { applyEdits, matchesInProse, spanOf } from '../../src/infra/markdown.ts';

const MARKS = String.raw`(?:\[[1-9]\d{0,2}\])+`;

const FOOTNOTE = new RegExp(
  [
    // After the end of a clause, or a script without spaces: "as reported.[3]".
    String.raw`(?<=[\p{L}\d)%][.,;:!?]["”’]? ?|[\p{sc=Han}\p{sc=Hiragana}\p{sc=Katakana}。、])${MARKS}`,
    // Set apart from its word, before the end of a clause: "as reported [3]."
    String.raw`(?<=[\p{L}\d)%] )${MARKS}(?=[.,;:!?]|$)`,
    // At the start of a line, where it would pose as a source of its own.
    String.raw`(?<=^[ \t]*)${MARKS}(?= )`,
    String.raw`(?<![\s(\[])\[\^\d{1,3}\](?![+*{])`,
  ].join('|'),
  'gmu',
);

/** Puts a source's own footnote marks in round brackets, so that they do not pass for citations. All other brackets stay. */
export function defuseFootnotes(text: string): string {
  const edits = matchesInProse(text, FOOTNOTE).map((match) => ({
    ...spanOf(match),
    text: match[0].replace(/\[\^?(\d+)\]/g, '($1)'),
  }));
  return applyEdits(text, edits);
}
