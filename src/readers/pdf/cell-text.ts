import type { Run } from './geometry.ts';

const MIN_PROSE_LINES = 3;
const MIN_PROSE_WORDS = 4;
const FIGURE = /^[-–−(+<>~\p{Sc}\s]*\d[\d.,\s]*\)?\s?(%|bp|[KMB]|x|\p{Sc})?\)?(\^\d+)?$|^[-–—]$/u;
const SPACELESS_PHRASE = /[\p{sc=Han}\p{sc=Hiragana}\p{sc=Katakana}ー、]{12}/u;
const DATE_OR_ADDRESS = /^(\d{4}-\d\d-\d\d|\d\d?[./]\d\d?[./]\d{2,4}\b|\d\d?:\d\d|[^\s@]+@\S+$|https?:)/;

export const isFigure = ({ text }: Run) => FIGURE.test(text);
export const isWordy = ({ text }: Run) => text.split(' ').length >= MIN_PROSE_WORDS || SPACELESS_PHRASE.test(text);
export const startsLowerCase = ({ text }: Run) => /^\p{Ll}/u.test(text);
export const isListItem = ({ text }: Run) => /^([-–+*•✓✔☐☑☒]|\[[x ]\]|\(?(\d{1,3}|[a-z])[.)])\s/.test(text);

/** A figure, date, time or address, as opposed to a word. */
export const isDatum = (cell: Run) => isFigure(cell) || DATE_OR_ADDRESS.test(cell.text);

/** A few words and a colon, as on a form. */
export const isLabel = ({ text }: Run) => /[:：]$/.test(text) && text.length <= 40;

/** Whether the cells of a column are lines of running text. */
export const isProse = (column: Run[]) =>
  column.length >= MIN_PROSE_LINES &&
  column.filter(isWordy).length >= column.length * 0.7 &&
  column.filter(startsLowerCase).length >= column.length * 0.4;
