import { PAGE_NUMBER, type Span } from './spans.ts';
import { child, elements, isOn, setting, wholeNumber, type XmlElement } from './xml.ts';

const MAX_FIELD_DEPTH = 50;
/** Longer than any web address that Word accepts. */
const MAX_CODE_CHARS = 4000;

/** A field, such as a link or a page number. Its code is never shown, and its saved result is. */
interface Field {
  code: string;
  inResult: boolean;
}

export const tickBox = (isTicked: boolean) => (isTicked ? '[x] ' : '[ ] ');

export type Fields = ReturnType<typeof trackFields>;

/** Follows the fields of one part of a document. They nest, and may run over several paragraphs. */
export function trackFields(isRunningText: boolean) {
  const open: Field[] = [];
  return {
    begin(code = '', inResult = false): void {
      if (open.push({ code, inResult }) > MAX_FIELD_DEPTH) open.shift();
    },
    addCode(code: string): void {
      const field = open.at(-1);
      if (field && field.code.length < MAX_CODE_CHARS) field.code += code;
    },
    startResult(): void {
      const field = open.at(-1);
      if (field) field.inResult = true;
    },
    end(): void {
      open.pop();
    },
    /** A span as the open fields show it. */
    show(span: Span): Span[] {
      if (open.some((field) => !field.inResult)) return [];
      if (isRunningText && /^\s*(NUM|SECTION)?PAGES?\b/i.test(open.at(-1)?.code ?? '')) return [{ text: PAGE_NUMBER }];
      const url = open.map(({ code }) => /^\s*HYPERLINK\s+"?([^"\s]+)/i.exec(code)?.[1]).find(Boolean);
      return [url ? { ...span, url } : span];
    },
  };
}

/** The value of an old-style drop-down or tick box, which is held in the field's settings and not in any text. */
export function formFieldText(settings: XmlElement | undefined): string {
  const [box, list] = [child(settings, 'checkBox'), child(settings, 'ddList')];
  if (box) return tickBox(isOn(child(box, 'checked') ?? child(box, 'default')));
  const chosen = wholeNumber(setting(list, 'result') ?? setting(list, 'default'), 0);
  return elements(list, 'listEntry')[chosen]?.attributes.val ?? '';
}

/** The characters of the symbol fonts that carry meaning, by their code in the font. */
const SYMBOLS: Record<string, Record<string, string>> = {
  symbol: {
    '2d': '−',
    '44': 'Δ',
    '57': 'Ω',
    '61': 'α',
    '62': 'β',
    '6d': 'µ',
    '70': 'π',
    a3: '≤',
    ae: '→',
    b0: '°',
    b1: '±',
    b3: '≥',
    b4: '×',
    b7: '•',
    b9: '≠',
    bb: '≈',
  },
  wingdings: { '6f': '☐', '78': '☒', a8: '☐', df: '←', e0: '→', e8: '→', fb: '✗', fc: '✓', fd: '☒', fe: '☑' },
  'wingdings 2': { '4f': '✗', '50': '✓', '52': '☑', '54': '☒', a3: '☐' },
};

/** The character that a `w:sym` element shows, if it is known. */
export function symbolText({ attributes: { font = '', char = '' } }: XmlElement): string | undefined {
  // Symbol fonts use the codes 00 to FF, also written F000 to F0FF. Any other code is plain Unicode.
  if (/^(?!00|f0)[\da-f]{4}$/i.test(char)) return String.fromCharCode(Number.parseInt(char, 16));
  return SYMBOLS[font.toLowerCase()]?.[char.slice(-2).toLowerCase()];
}
