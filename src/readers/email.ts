import { isUtf8 } from 'node:buffer';
import PostalMime, { type Address, type Attachment, type Email } from 'postal-mime';
import { parseDate } from '../text/dates.ts';
import { decodeText } from '../text/decode.ts';
import { oneLine } from '../text/text.ts';
import { readWebPage } from './html/web-page.ts';
import { rowText } from './tables/table.ts';
import { decodeTextFile, readText } from './text.ts';
import type { Content } from './types.ts';

/** The first bytes of what else is saved as .doc: Word's binary format, a ZIP archive, and RTF. */
const OFFICE_SIGNATURE = /^(d0cf11e0|504b0304|7b5c7274)/;
const KNOWN_HEADER = /^(from|to|subject|date|mime-version|content-type)$/;
const START_BYTES = 1000;
const MAX_PART_DEPTH = 30;
const MAX_NAMED_RECIPIENTS = 10;

/** An e-mail, or a web page that is saved in the same format (MHTML), as Confluence's "export to Word" is. */
export async function readEmail(bytes: Buffer): Promise<Content> {
  if (OFFICE_SIGNATURE.test(bytes.toString('hex', 0, 4)))
    throw new Error('its format is not supported; save it as PDF or DOCX');
  // Other wikis export to Word by giving plain HTML the extension .doc.
  if (/^\s*</.test(decodeText(bytes.subarray(0, START_BYTES)))) return readWebPage(bytes);

  const email = await parseMessage(bytes);
  const body: Content = email.html ? await readWebPage(Buffer.from(email.html)) : readPlainBody(email.text ?? '');
  const header = (name: string) => email.headers.find(({ key }) => key === name)?.value;
  const isSavedPage = Boolean(email.html) && !email.from?.address?.includes('@') && !email.to;
  const attachments = email.attachments.filter((attachment) => isAttached(attachment, isSavedPage));
  const unread = [...(body.unread ?? []), ...attachments.map(describeAttachment)];
  const subject = oneLine(email.subject ?? '').normalize('NFC') || undefined;
  if (isSavedPage) {
    // The subject of a saved page may only name the program: "Exported From Confluence".
    const title = body.title || (body.blocks[0]?.kind === 'heading' ? undefined : subject);
    return { ...body, title, url: body.url ?? header('snapshot-content-location'), unread };
  }

  const envelope = rowText(
    ['From', 'To', 'Date'],
    [formatAddresses(email.from ? [email.from] : []), formatAddresses(email.to ?? []), header('date') ?? ''],
  );
  const blocks = envelope ? [{ kind: 'text', text: envelope.normalize('NFC') } as const, ...body.blocks] : body.blocks;
  return { title: subject, date: parseDate(email.date), blocks, unread };
}

/** A quoted paragraph keeps its first `>`. The others would land in mid-sentence when its lines are joined. */
function readPlainBody(text: string): Content {
  let previous = '';
  const lines = text.split('\n').map((line) => {
    const marks = /^[> ]*>/.exec(line)?.[0] ?? '';
    const words = line.slice(marks.length).trim();
    const isSameQuote = marks === previous;
    previous = words ? marks : '';
    return isSameQuote || !words ? words : `\n${line}`;
  });
  return readText(Buffer.from(lines.join('\n')));
}

async function parseMessage(bytes: Buffer): Promise<Email> {
  const parse = (message: Buffer | string) =>
    PostalMime.parse(message, { maxNestingDepth: MAX_PART_DEPTH }).catch((cause: unknown) => {
      throw new Error('its parts are nested too deeply, or its headers are too long', { cause });
    });
  // Each part names its own charset, so the bytes go to the parser as they are. They are decoded first only if an editor
  // has saved the file again, with a byte order mark, as UTF-16 or in a charset that it does not name.
  const start = bytes.toString('latin1', 0, START_BYTES);
  let email = /^[\w-]+[: ][^\0\r\n]*(\r?\n|$)/.test(start) ? await parse(bytes) : undefined;
  if (!email || (!isUtf8(bytes) && `${email.subject}${email.text}${email.html}`.includes('\ufffd')))
    email = await parse(decodeTextFile(bytes).trimStart());
  if (!email.headers.some(({ key }) => KNOWN_HEADER.test(key)))
    throw new Error('it is not an e-mail or a saved web page');
  return email;
}

/** False for the pictures, fonts and style sheets that the HTML itself uses, and for a digital signature. */
function isAttached({ disposition, related, mimeType }: Attachment, isSavedPage: boolean): boolean {
  if (/^application\/(x-)?(pkcs7|pgp)-signature$/.test(mimeType)) return false;
  return disposition === 'attachment' || !(related || isSavedPage);
}

const describeAttachment = ({ filename, mimeType }: Attachment) =>
  /pkcs7-mime|pgp-encrypted/.test(mimeType)
    ? 'its encrypted or sealed content is not read'
    : `its attachment ${oneLine(filename ?? `of type ${mimeType}`)} is not read`;

function formatAddresses(addresses: Address[]): string {
  const names = addresses
    .slice(0, MAX_NAMED_RECIPIENTS)
    .map(({ name, address }) => (name && address ? `${name} (${address})` : name || address));
  const others = addresses.length - names.length;
  return names.join(', ') + (others > 0 ? ` and ${others} more` : '');
}
