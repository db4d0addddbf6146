/** Helvetica, Helvetica Bold, Courier, a Japanese font that is not embedded, and one whose letters a–e read as Arabic. */
const FONTS = `/Font <<
  /Plain << /Type /Font /Subtype /Type1 /BaseFont /Helvetica /Encoding /WinAnsiEncoding >>
  /Bold << /Type /Font /Subtype /Type1 /BaseFont /Helvetica-Bold >>
  /Mono << /Type /Font /Subtype /Type1 /BaseFont /Courier >>
  /Dingbats << /Type /Font /Subtype /Type1 /BaseFont /ZapfDingbats >>
  /Japanese ${japaneseFont('H')} /Vertical ${japaneseFont('V')}
  /Arabic << /Type /Font /Subtype /Type1 /BaseFont /Courier /ToUnicode 3 0 R >> >>`;

function japaneseFont(direction) {
  return `<< /Type /Font /Subtype /Type0 /BaseFont /HeiseiMin-W3 /Encoding /UniJIS-UCS2-${direction} /DescendantFonts [<<
    /Type /Font /Subtype /CIDFontType0 /BaseFont /HeiseiMin-W3 /DW 1000
    /CIDSystemInfo << /Registry (Adobe) /Ordering (Japan1) /Supplement 2 >>
    /FontDescriptor << /Type /FontDescriptor /FontName /HeiseiMin-W3 /Flags 6 >> >>] >>`;
}

/** a is س, b the ligature لا, c is م, d is ع and e is ن. */
const ARABIC_MAP = `1 begincodespacerange <00> <ff> endcodespacerange
5 beginbfchar <61> <0633> <62> <06440627> <63> <0645> <64> <0639> <65> <0646> endbfchar`;

const stream = (content, entries = '') => `<< ${entries} /Length ${content.length} >>\nstream\n${content}\nendstream`;

/** Draws text. `before` holds text operators, such as "3 Tr". */
export function text(x, y, words, { font = 'Plain', size = 10, before = '' } = {}) {
  const string = /Japanese|Vertical/.test(font)
    ? `<${Buffer.from(words, 'utf16le').swap16().toString('hex')}>`
    : `(${words.replace(/[()\\]/g, '\\$&')})`;
  return `q BT /${font} ${size} Tf ${before} ${x} ${y} Td ${string} Tj ET Q`;
}

/** Draws lines of prose, 12 points apart. */
export const prose = (x, y, lines, style = {}) => lines.map((line, i) => text(x, y - 12 * i, line, style));

/** Draws a table row by row. Columns are 130 points apart, and rows 18. */
export const table = (y, rows, { boldHeader = false } = {}) =>
  rows.flatMap((row, i) =>
    row.map((cell, j) => text(50 + 130 * j, y - 18 * i, cell, { font: boldHeader && i === 0 ? 'Bold' : 'Plain' })),
  );

export const picture = (x, y, width, height) => `q ${width} 0 0 ${height} ${x} ${y} cm /Picture Do Q`;

/**
 * A PDF whose pages are 600 by 800 points. A page is a list of drawing operators, or `{ draw, annotations, entries }`.
 * Content marked "/OC /Hidden BDC … EMC" is on a layer that is switched off.
 */
export function buildPdf(pages, { title = '', catalog = '' } = {}) {
  const resources = `/Resources << ${FONTS} /XObject << /Picture 4 0 R >> /Properties << /Hidden 5 0 R >> >>`;
  const kids = pages.map((_, i) => `${7 + i * 2} 0 R`).join(' ');
  const objects = [
    `<< /Type /Catalog /Pages 2 0 R /OCProperties << /OCGs [5 0 R] /D << /OFF [5 0 R] >> >> ${catalog} >>`,
    `<< /Type /Pages /Count ${pages.length} /Kids [${kids}] /MediaBox [0 0 600 800] ${resources} >>`,
    stream(ARABIC_MAP),
    stream('x', '/Subtype /Image /Width 1 /Height 1 /ColorSpace /DeviceGray /BitsPerComponent 8'),
    '<< /Type /OCG /Name (Draft) >>',
    `<< /Title (${title}) >>`,
  ];
  const annotationObjects = [];
  for (const page of pages) {
    const { draw, annotations = [], entries = '' } = Array.isArray(page) ? { draw: page } : page;
    const refs = annotations.map((entry) => `${6 + pages.length * 2 + annotationObjects.push(`<< ${entry} >>`)} 0 R`);
    objects.push(
      `<< /Type /Page /Parent 2 0 R /Contents ${objects.length + 2} 0 R /Annots [${refs.join(' ')}] ${entries} >>`,
      stream(draw.flat(2).join('\n')),
    );
  }
  const body = [...objects, ...annotationObjects].map((object, i) => `${i + 1} 0 obj\n${object}\nendobj\n`).join('');
  return Buffer.from(`%PDF-1.5\n${body}trailer\n<< /Root 1 0 R /Info 6 0 R >>\n%%EOF`, 'latin1');
}
