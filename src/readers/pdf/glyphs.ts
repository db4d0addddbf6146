import { type Matrix, multiply, type Run } from './geometry.ts';

/** What PDF.js tells of a font. */
export interface Font {
  name?: string;
  bold?: boolean;
  vertical?: boolean;
  isType3Font?: boolean;
  fontMatrix?: number[];
  bbox?: number[];
}

/** The text parameters of the graphics state, named as in the PDF standard. */
export interface TextState {
  font: Font;
  fontSize: number;
  charSpacing: number;
  wordSpacing: number;
  horizontalScale: number;
  rise: number;
}

/** A glyph, or a step backwards in thousandths of the font size. */
export type Shown = number | { unicode: string; width: number; isSpace: boolean; vmetric?: number[] };

const BOLD_FONT = /bold|black|heavy|demi|-medi\b|cmbx|sfbx/i;
/** Ligatures, Arabic letter shapes, and the radicals that some fonts give in place of Chinese characters. */
const PRESENTATION_FORMS = /[\u2f00-\u2fdf\ufb00-\ufdff\ufe70-\ufefc]/g;

/** What the codes of symbol fonts show. Files give these codes as they are, or moved to the private use area. */
const SYMBOLS: [font: RegExp, codes: string, shown: string][] = [
  [/wingdings(?! ?-?[23])/i, 'ln§Øvüûþý¨oà', '●■▪➢❖✓✗☑☒☐☐→'],
  [/dingbats/i, 'lnu3478', '●■◆✓✔✗✘'],
];
const PRIVATE_SYMBOLS = ['·§±³£´°m-', '•▪±≥≤×°μ−'] as const;

function symbolText(unicode: string, fontSymbols?: (typeof SYMBOLS)[number]): string | undefined {
  const isPrivate = unicode >= '\uf020' && unicode <= '\uf0ff';
  if (!isPrivate && !fontSymbols) return undefined;
  const [codes, shown] = fontSymbols ? [fontSymbols[1], fontSymbols[2]] : PRIVATE_SYMBOLS;
  return shown[codes.indexOf(isPrivate ? String.fromCharCode(unicode.charCodeAt(0) & 0xff) : unicode || ' ')];
}

const plainText = (unicode: string) =>
  unicode.replace(PRESENTATION_FORMS, (form) => form.normalize('NFKC')).replace(/[\u00ad\u2010\u2011]/g, '-');

/** A font of bitmaps may be set at a nominal size of 1 or less, with the true size in its glyphs. */
function emSize({ font, fontSize }: TextState): number {
  const [, bottom = 0, , top = 0] = font.bbox ?? [];
  const glyphHeight = font.isType3Font && fontSize <= 1 ? (top - bottom) * (font.fontMatrix?.[3] ?? 0) : 0;
  return Math.abs(fontSize * (glyphHeight || 1));
}

/**
 * Places the glyphs of one text operator, given the matrix from text space to the page. Also returns how far the text
 * position moves. Coordinates are turned with the text, so that sideways and vertical text also runs along `x`.
 */
export function placeGlyphs(shown: Shown[], state: TextState, matrix: Matrix): { glyphs: Run[]; move: Matrix } {
  const { font, fontSize, charSpacing, wordSpacing, horizontalScale, rise } = state;
  const sign = fontSize < 0 ? -1 : 1;
  const axes: Matrix = font.vertical ? [0, -1, 1, 0, 0, 0] : [horizontalScale * sign, 0, 0, 1, 0, rise];
  const [a, b, c, d, pageX, pageY] = multiply(matrix, axes);
  const scale = Math.hypot(a, b);
  const [cos, sin] = [a / scale, b / scale];
  const [x, y] = [pageX * cos + pageY * sin, pageY * cos - pageX * sin];
  const angle = Math.round((Math.atan2(b, a) * 180) / Math.PI) || 0;
  const height = Math.abs(d * cos - c * sin) * emSize(state);
  const isBold = Boolean(font.bold) || BOLD_FONT.test(font.name ?? '');
  const symbols = SYMBOLS.find(([pattern]) => pattern.test(font.name ?? ''));
  const size = Math.abs(fontSize);
  const forwards = font.vertical ? -1 : sign;

  const glyphs: Run[] = [];
  let advance = 0;
  for (const glyph of shown) {
    if (typeof glyph === 'number') {
      advance -= ((font.vertical ? -glyph : glyph) * size) / 1000;
      continue;
    }
    const units = font.vertical ? -(glyph.vmetric?.[0] ?? -1000) : glyph.width;
    const width = units * size * (font.fontMatrix?.[0] ?? 0.001);
    const text = symbolText(glyph.unicode, symbols) ?? plainText(glyph.unicode);
    if (height > 0 && text)
      glyphs.push({ text, x: x + advance * scale, y, width: width * scale, height, angle, isBold });
    advance += width + (charSpacing + (glyph.isSpace ? wordSpacing : 0)) * forwards;
  }
  return { glyphs, move: [1, 0, 0, 1, axes[0] * advance, axes[1] * advance] };
}
