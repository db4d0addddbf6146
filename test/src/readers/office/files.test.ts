import { readFileSync } from 'node:fs';
import { zipSync } from 'fflate';
import { describe, expect, it } from 'vitest';
import { readDocx } from '../../../../src/readers/office/docx.ts';
import { readOpenDocument } from '../../../../src/readers/office/odf.ts';
import { readPptx } from '../../../../src/readers/office/pptx.ts';
import { readXlsx } from '../../../../src/readers/office/xlsx.ts';
import { EVAL_DATA } from '../../../support/kit.ts';
import { archive, outline } from '../../../support/office.ts';

const DIRECTORY_ENTRY = 'PK\x01\x02';
const bomb = Buffer.from(zipSync({ part: [new Uint8Array(101e6), { level: 1 }] }));

/** The bomb under another name. Only the directory needs to change, since no reader looks at the other copy. */
function renamedBomb(name, declaredBytes) {
  const at = bomb.lastIndexOf(DIRECTORY_ENTRY);
  const bytes = Buffer.concat([bomb.subarray(0, at + 46), Buffer.from(name), bomb.subarray(at + 50)]);
  bytes.writeUInt16LE(name.length, at + 28);
  bytes.writeUInt32LE(declaredBytes, at + 24);
  return bytes;
}

describe.each([
  ['word/document.xml', readDocx],
  ['xl/workbook.xml', readXlsx],
  ['ppt/presentation.xml', readPptx],
  ['content.xml', readOpenDocument],
])('the reader of %s', (name, reader) => {
  const locked = archive({ [name]: '<a/>' });
  locked[locked.lastIndexOf(DIRECTORY_ENTRY) + 8] |= 1;

  it.each([
    ['a large archive', renamedBomb(name, 101e6), 'it unpacks to more than the limit of 100 MB'],
    ['an archive that lies about its size', renamedBomb(name, 10), 'it unpacks to more than the limit of 100 MB'],
    ['a compound file', Buffer.from('d0cf11e0a1b11ae1', 'hex'), 'it is encrypted, or in an old binary format'],
    ['an archive with a password', locked, 'it is encrypted'],
    ['text', Buffer.from('not a zip'), 'it is corrupt, or not a'],
    ['another kind of archive', archive({ 'a.txt': 'Text' }), 'it is corrupt, or not a'],
    ['deep nesting', archive({ [name]: '<a>'.repeat(1e5) }), 'its XML is nested more than 256 levels deep'],
    ['XML that is cut short', archive({ [name]: '<document><body>' }), 'it is corrupt: its XML is cut short'],
  ])('refuses %s', (_, bytes, message) => expect(outline(reader, bytes)).rejects.toThrow(message));
});

it('reads an archive whose sizes are in ZIP64 fields', async () => {
  const xml = Buffer.from('<document><body><p><r><t>Text</t></r></p></body></document>');
  const sizes = Buffer.alloc(16);
  for (const at of [0, 8]) sizes.writeUInt32LE(xml.length, at);
  const bytes = Buffer.from(zipSync({ 'word/document.xml': [xml, { level: 0, extra: { 99: sizes } }] }));
  const at = bytes.lastIndexOf(DIRECTORY_ENTRY);
  // fflate will not write a field with the ZIP64 id, so the id is set afterwards.
  bytes.writeUInt16LE(1, at + 46 + bytes.readUInt16LE(at + 28));
  expect(await outline(readDocx, bytes.fill(0xff, at + 20, at + 28))).toEqual(['Text']);
});

it.skipIf(!EVAL_DATA).each([
  ['docx_list_resumed_numbering.docx', readDocx, '3. Third ordered item'],
  ['unit_test_headers_numbered.docx', readDocx, '### 2.1.1. Section 2.1.1'],
  ['equations.docx', readDocx, 'A=πr^2'],
  ['docx_page_header_footer_first_page.docx', readDocx, 'REGULAR FOOTER'],
  ['xlsx_01.xlsx', readXlsx, 'first: 6 | second: 0 | third: -6'],
  ['xlsx_02_sample_sales_data.xlsm', readXlsx, 'Product: Widget B | Date: 2024-01-02'],
  ['xlsx_05_table_with_title.xlsx', readXlsx, 'Year: 2019 | Freshwater Ducks: 120'],
  ['powerpoint_sample.pptx', readPptx, 'Notes: Some notes on the second slide.'],
  ['odf_presentation_01.odp', readOpenDocument, '## Slide 2: Second slide title'],
  ['odf_table_with_title_01.ods', readOpenDocument, 'Year: 2019 | Freshwater Ducks: 120'],
  ['text_document_01.odt', readOpenDocument, '2. numbered list 2'],
])('reads the real file %s', async (name, reader, expected) => {
  const lines = await outline(reader, readFileSync(`${EVAL_DATA}/documents/public/docling/${name}`));
  expect(lines.join('\n')).toContain(expected);
});
