import fc from 'fast-check';
import { strFromU8, strToU8, unzipSync, zipSync } from 'fflate';

const RELATIONS = 'http://schemas.openxmlformats.org/officeDocument/2006/relationships';

/** A ZIP archive of text files. */
export const archive = (parts) =>
  Buffer.from(
    zipSync(Object.fromEntries(Object.entries(parts).map(([name, text]) => [name, strToU8(text)])), { level: 1 }),
  );

/** A `.rels` part, from `{ id: [type, target] }`. */
export const relations = (byId) =>
  `<Relationships>${Object.entries(byId)
    .map(
      ([id, [type, target]]) =>
        `<Relationship Id="${id}" Type="${RELATIONS}/${type}" Target="${target}"${target.startsWith('http') ? ' TargetMode="External"' : ''}/>`,
    )
    .join('')}</Relationships>`;

/** A Word document from the XML of its body. `parts` are `{ id: [type, file name or address, XML] }`. */
export function wordDocument(body, parts = {}) {
  const files = Object.values(parts).flatMap(([, name, xml]) => (xml ? [[`word/${name}`, xml]] : []));
  return archive({
    'word/document.xml': `<w:document><w:body>${body}</w:body></w:document>`,
    'word/_rels/document.xml.rels': relations(parts),
    ...Object.fromEntries(files),
  });
}

const escapeXml = (text) => text.replaceAll('&', '&amp;').replaceAll('<', '&lt;');

/**
 * An Excel workbook from `{ name: rows }`, where a row is a list of strings and numbers. A sheet may also be its XML.
 * `styles`, `strings` and `properties` are XML too, `hidden` names sheets, and `parts` adds files.
 */
export function workbook(sheets, { styles = '', strings = '', properties = '', hidden = [], parts = {} } = {}) {
  const shared = new Map();
  const cell = (value, x, y) => {
    const reference = x < 26 ? ` r="${String.fromCharCode(65 + x)}${y + 1}"` : '';
    if (typeof value === 'number') return `<c${reference}><v>${value}</v></c>`;
    if (!shared.has(value)) shared.set(value, shared.size);
    return `<c${reference} t="s"><v>${shared.get(value)}</v></c>`;
  };
  const sheetXml = (rows) =>
    typeof rows === 'string'
      ? rows
      : `<sheetData>${rows.map((row, y) => `<row r="${y + 1}">${row.map((value, x) => cell(value, x, y)).join('')}</row>`).join('')}</sheetData>`;
  const names = Object.keys(sheets);
  const files = names.map((name, i) => [
    `xl/worksheets/sheet${i}.xml`,
    `<worksheet>${sheetXml(sheets[name])}</worksheet>`,
  ]);
  const list = names.map(
    (name, i) => `<sheet name="${name}" r:id="s${i}"${hidden.includes(name) ? ' state="hidden"' : ''}/>`,
  );
  return archive({
    'xl/workbook.xml': `<workbook>${properties}<sheets>${list.join('')}</sheets></workbook>`,
    'xl/_rels/workbook.xml.rels': relations({
      ...Object.fromEntries(names.map((_, i) => [`s${i}`, ['worksheet', `worksheets/sheet${i}.xml`]])),
      styles: ['styles', 'styles.xml'],
      strings: ['sharedStrings', '/xl/sharedStrings.xml'],
    }),
    'xl/styles.xml': `<styleSheet>${styles}</styleSheet>`,
    'xl/sharedStrings.xml': `<sst>${[...shared.keys()].map((text) => `<si><t>${escapeXml(text)}</t></si>`).join('')}${strings}</sst>`,
    ...Object.fromEntries(files),
    ...parts,
  });
}

/** A presentation from `{ shapes, notes, isHidden, links }` for each slide. The files are numbered backwards. */
export function presentation(slides, parts = {}) {
  const tree = (shapes) => `<p:cSld><p:spTree>${shapes}</p:spTree></p:cSld>`;
  const files = slides.flatMap(({ shapes, notes, isHidden, links }, i) => {
    const n = slides.length - i;
    return [
      [`ppt/slides/slide${n}.xml`, `<p:sld${isHidden ? ' show="0"' : ''}>${tree(shapes)}</p:sld>`],
      [`ppt/slides/_rels/slide${n}.xml.rels`, relations({ notes: ['notesSlide', `../notes${n}.xml`], ...links })],
      [`ppt/notes${n}.xml`, `<p:notes>${tree(notes ?? '')}</p:notes>`],
    ];
  });
  return archive({
    'ppt/presentation.xml': `<p:presentation><p:sldIdLst>${slides.map((_, i) => `<p:sldId r:id="s${i}" id="${256 + i}"/>`).join('')}</p:sldIdLst><p:sldSz cx="1000" cy="1000"/></p:presentation>`,
    'ppt/_rels/presentation.xml.rels': relations(
      Object.fromEntries(slides.map((_, i) => [`s${i}`, ['slide', `slides/slide${slides.length - i}.xml`]])),
    ),
    ...Object.fromEntries(files),
    ...parts,
  });
}

/** An OpenDocument file whose `kind` is "text", "spreadsheet" or "presentation". */
export const openDocument = (kind, body, styles = '', parts = {}) =>
  archive({
    'content.xml': `<office:document-content><office:automatic-styles>${styles}</office:automatic-styles><office:body><office:${kind}>${body}</office:${kind}></office:body></office:document-content>`,
    ...parts,
  });

/** A reader's blocks as lines, with headings marked as in Markdown. */
export const outline = async (reader, bytes) =>
  (await reader(bytes)).blocks.map(({ text, level }) => (level ? `${'#'.repeat(level)} ${text}` : text));

const ODD_VALUES = [
  '',
  '0',
  '-1',
  '1.5',
  '999999999',
  '1e308',
  'NaN',
  'constructor',
  '__proto__',
  'A1:XFD1048576',
  '[',
  '..',
];

/** Damaged copies of an archive: cut short, with bytes changed, or with odd values and swapped names in its XML. */
export function damaged(bytes) {
  const parts = Object.entries(unzipSync(bytes)).map(([name, data]) => [name, strFromU8(data)]);
  const names = [...new Set(parts.flatMap(([, xml]) => xml.match(/(?<=<)[\w:-]+/g) ?? []))];
  const rewrite = (pattern, replacements) =>
    fc.array(fc.tuple(fc.nat(19), replacements), { minLength: 1, maxLength: 4 }).map((edits) => {
      const byTurn = new Map(edits);
      let turn = 0;
      const edit = (xml) => xml.replace(pattern, (found) => byTurn.get(turn++ % 23) ?? found);
      return archive(Object.fromEntries(parts.map(([name, xml]) => [name, /rels$/.test(name) ? xml : edit(xml)])));
    });
  const rename = fc
    .tuple(fc.constantFrom(...names), fc.constantFrom(...names))
    .map(([from, to]) =>
      archive(
        Object.fromEntries(
          parts.map(([name, xml]) => [name, xml.replace(new RegExp(`(?<=</?)${from}(?=[ />])`, 'g'), to)]),
        ),
      ),
    );
  return fc.oneof(
    fc.uint8Array(),
    fc.nat(bytes.length).map((length) => bytes.subarray(0, length)),
    fc.tuple(fc.nat(bytes.length - 1), fc.nat(255)).map(([at, value]) => Buffer.from(bytes).fill(value, at, at + 1)),
    { arbitrary: rewrite(/(?<==")[^"]*(?=")|(?<=<v>)[^<]+/g, fc.constantFrom(...ODD_VALUES)), weight: 3 },
    { arbitrary: rename, weight: 2 },
  );
}
