import { execFileSync } from 'node:child_process';
import { renameSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { hasOcr } from '../../../src/readers/ocr.ts';
import { fakeSlack } from '../../fakes/slack/server.ts';
import { pdf } from '../../support/documents.ts';
import { tempDir, using } from '../../support/kit.ts';
import { newsdesk } from '../../support/process.ts';
import { environment, testBot } from '../../support/world.ts';

const render = (text, ...format) =>
  execFileSync('pdftoppm', ['-r', '144', '-gray', ...format, '-'], {
    input: pdf([[[50, 700, text]]]),
    maxBuffer: 1e7,
    stdio: 'pipe',
  });

/** A PDF whose first page is text, and whose second is a picture of text. */
function partlyScanned() {
  const pixels = render('The deposit is 9,000 euros.').subarray(-1200 * 1600);
  const stream = (entries, content) => `<< ${entries} /Length ${content.length} >>\nstream\n${content}\nendstream`;
  const font = '/Font << /F << /Type /Font /Subtype /Type1 /BaseFont /Helvetica >> >>';
  const page = (contents) =>
    `<< /Type /Page /Parent 2 0 R /MediaBox [0 0 600 800] /Resources << ${font} /XObject << /I 7 0 R >> >> /Contents ${contents} 0 R >>`;
  const objects = [
    '<< /Type /Catalog /Pages 2 0 R >>',
    '<< /Type /Pages /Count 2 /Kids [3 0 R 4 0 R] >>',
    page(5),
    page(6),
    stream('', 'BT /F 10 Tf 50 700 Td (The lease runs for five years.) Tj ET'),
    stream('', '600 0 0 800 0 0 cm /I Do'),
    stream(
      '/Subtype /Image /Width 1200 /Height 1600 /ColorSpace /DeviceGray /BitsPerComponent 8',
      pixels.toString('latin1'),
    ),
  ];
  const body = objects.map((object, i) => `${i + 1} 0 obj\n${object}\nendobj\n`).join('');
  return Buffer.from(`%PDF-1.4\n${body}trailer\n<< /Root 1 0 R >>\n%%EOF`, 'latin1');
}

describe.skipIf(!hasOcr() && !process.env.REQUIRE_OCR)('scanned text', () => {
  it('is reported with the command that installs OCR, is read once that is there, and stays read', async () => {
    const env = environment({ PATH: process.env.PATH }, { 'lease.pdf': partlyScanned() });
    const withoutOcr = { env: { ...env, PATH: tempDir() } };
    const search = async (options) => (await newsdesk(['search', 'deposit lease', '--json'], options)).json().hits;
    expect((await newsdesk(['index'], withoutOcr)).stdout).toMatch(
      /lease.pdf in part: .*page 2.*apt-get install tesseract-ocr/,
    );
    expect(await search({ env })).toMatchObject([{ page: 1 }]);

    expect((await newsdesk(['index', '--json'], { env })).json()).toMatchObject({
      documents: 1,
      changed: 1,
      skipped: [],
    });
    expect(await search(withoutOcr)).toContainEqual(
      expect.objectContaining({ page: 2, excerpt: 'The deposit is 9,000 euros.' }),
    );
  });

  it('is read by the running bot, in pictures too, and not again after a move', async () => {
    const files = { 'sign.png': render('The gym opens at seven.', '-png'), 'logo.png': render(' ', '-png') };
    const { knowledge, corpusDir, storage } = await testBot(await using(fakeSlack()), {}, { files });
    await expect
      .poll(() => knowledge.search('gym'))
      .toMatchObject([{ text: 'The gym opens at seven.', page: undefined }]);
    await expect
      .poll(async () => (await knowledge.syncText()).skipped)
      .toEqual([{ location: 'logo.png', cause: 'it holds no text' }]);
    storage.db.exec("UPDATE recognised_pages SET text = 'The gym is cached.' WHERE text <> ''");
    renameSync(join(corpusDir, 'sign.png'), join(corpusDir, 'door.png'));
    await expect
      .poll(() => knowledge.search('gym'))
      .toMatchObject([{ text: 'The gym is cached.', location: 'door.png' }]);
  });
});
