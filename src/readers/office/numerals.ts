export const BULLET = '•';

/** The ways to write a list number, each named by how it writes 1. */
export type NumeralStyle = '1' | '01' | 'a' | 'A' | 'i' | 'I';

const MAX_ROMAN_NUMERAL = 3999;
const ROMAN_NUMERALS = Object.entries({
  m: 1000,
  cm: 900,
  d: 500,
  cd: 400,
  c: 100,
  xc: 90,
  l: 50,
  xl: 40,
  x: 10,
  ix: 9,
  v: 5,
  iv: 4,
  i: 1,
});

/** Writes a list number. Styles that are not known give digits. */
export function formatNumeral(number: number, style: string | undefined): string {
  if (style === '01') return String(number).padStart(2, '0');
  if (number < 1 || number > MAX_ROMAN_NUMERAL) return String(number);
  if (style === 'A' || style === 'I') return formatNumeral(number, style.toLowerCase()).toUpperCase();
  // After "z" come "aa" and "bb".
  if (style === 'a') return String.fromCharCode(97 + ((number - 1) % 26)).repeat(Math.ceil(number / 26));
  if (style !== 'i') return String(number);
  const [numeral, value] = ROMAN_NUMERALS.find(([, value]) => value <= number) ?? ['i', 1];
  return number === value ? numeral : numeral + formatNumeral(number - value, style);
}
