import fc from 'fast-check';
import iconv from 'iconv-lite';
import { expect, it } from 'vitest';
import { readEmail } from '../../../src/readers/email.ts';
import { expectTextOrRefusal, linesOf, readWith } from '../../support/read.ts';

const read = (content) => readEmail(Buffer.from(content));
const multipart = (type, parts) =>
  `Content-Type: multipart/${type}; boundary="${type}"\n\n${parts.map((part) => `--${type}\n${part}\n`).join('')}--${type}--\n`;
const PICTURE = 'Content-Type: image/png\nContent-ID: <logo>\nContent-Transfer-Encoding: base64\n\nAAAA';

it('reads the subject, date, sender and HTML part, and names attachments', async () => {
  const headers = 'From: Office <o@a.example>\nSubject: =?utf-8?q?Caf=C3=A9?=\nDate: Mon, 3 Mar 2025 10:00:00 +0100\n';
  const html = multipart('related', ['Content-Type: text/html\n\n<p>Closed <s>today</s> tomorrow.</p>', PICTURE]);
  const body = multipart('alternative', ['Content-Type: text/plain\n\nSee the HTML.', html]);
  const attachment = 'Content-Type: application/pdf\nContent-Disposition: attachment; filename="plan.pdf"\n\nx';
  expect(await read(headers + multipart('mixed', [body, attachment]))).toMatchObject({
    title: 'Café',
    date: Date.UTC(2025, 2, 3, 9),
    blocks: [
      { text: 'From: Office (o@a.example) | Date: Mon, 3 Mar 2025 10:00:00 +0100' },
      { text: 'Closed tomorrow.' },
    ],
    unread: ['its attachment plan.pdf is not read'],
  });
});

it("reads Confluence's export to Word under the page's own title", async () => {
  const page =
    'Content-Type: text/html\nContent-Transfer-Encoding: quoted-printable\n\n<h1>Gym</h1><p>Opens at 06:=\n15.</p>';
  const file = `Subject: Exported From Confluence\n${multipart('related', [page, 'Content-Type: text/css\n\np {}'])}`;
  expect(await readWith(readEmail, file)).toMatchObject({ title: 'Gym', passages: [{ text: 'Opens at 06:15.' }] });
  expect((await read(file)).unread).toEqual([]);
});

it('keeps a reply apart from the text that it quotes', async () => {
  expect(await linesOf(readEmail, 'Subject: Re\n\nNow May.\n> It is closed\n> until April.\nthanks')).toEqual([
    'Now May.',
    '> It is closed until April.',
    'thanks',
  ]);
});

it('reads HTML that is saved as .doc', async () => {
  expect(await linesOf(readEmail, '<html><p>Opens at six.</p></html>')).toEqual(['Opens at six.']);
});

const MESSAGE =
  'From: o@a.example\nSubject: Café\nContent-Type: text/plain; charset=utf-8\n\nCrème brûlée costs 4 €.\n';

it.each([
  ['a byte order mark', `\ufeff${MESSAGE}`],
  ['UTF-16', iconv.encode(MESSAGE, 'utf-16')],
  ['UTF-16 without a mark', iconv.encode(MESSAGE, 'utf-16le')],
  ['a charset that it does not name', iconv.encode(MESSAGE, 'windows-1252')],
  ['CRLF', MESSAGE.replaceAll('\n', '\r\n')],
  ['CR', MESSAGE.replaceAll('\n', '\r')],
  ['a blank first line', `\n${MESSAGE}`],
  ["a mailbox's first line", `From o@a.example Mon Mar  3 10:00:00 2025\n${MESSAGE}`],
])('reads the same with %s', async (_, variant) => {
  expect(await read(variant)).toEqual(await read(MESSAGE));
});

it.each([
  [Buffer.from('d0cf11e0a1b11ae10000', 'hex'), 'its format is not supported; save it as PDF or DOCX'],
  ['{\\rtf1 Text}', 'its format is not supported; save it as PDF or DOCX'],
  ['Just some words.', 'it is not an e-mail or a saved web page'],
  [
    Array.from({ length: 50 }).reduce((inner, _, i) => multipart(`m${i}x`, [inner]), '\nText'),
    'its parts are nested too deeply',
  ],
])('refuses what it cannot read (%#)', async (content, message) => {
  await expect(read(content)).rejects.toThrow(message);
});

it('ends any message in text or a refusal', async () => {
  const parts = [
    '\n',
    '\n\n',
    'From: ',
    'To: a:;',
    'Date: ',
    '=?x?b?',
    '<',
    'é',
    '--b\n',
    'Content-Type: multipart/mixed; boundary=b\n',
    PICTURE,
  ];
  await expectTextOrRefusal(
    readEmail,
    fc.oneof(fc.string({ unit: fc.constantFrom(...parts), size: 'medium' }), fc.uint8Array()),
  );
});
