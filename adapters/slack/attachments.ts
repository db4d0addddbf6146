import { z } from 'zod';
import type { Attachment } from '../../src/chat/types.ts';
import { NewsdeskError } from '../../src/errors.ts';
import { SECOND } from '../../src/infra/clock.ts';
import type { Http } from '../../src/infra/http/http.ts';

const optional = z.string().optional().catch(undefined);

const fileSchema = z.object({
  id: optional,
  name: optional,
  mimetype: optional,
  size: z.number().optional(),
  mode: optional,
  is_external: z.boolean().optional(),
  url_private: optional,
  url_private_download: optional,
});
export type SlackFile = z.infer<typeof fileSchema>;

const legacySchema = z.object({
  is_share: z.boolean().optional(),
  is_msg_unfurl: z.boolean().optional(),
  /** Set on the preview of a link. */
  from_url: optional,
  author_name: optional,
  pretext: optional,
  title: optional,
  text: optional,
  fallback: optional,
  fields: z.array(z.object({ title: optional, value: optional })).catch([]),
  blocks: z.array(z.unknown()).catch([]),
  files: z.array(fileSchema).catch([]),
});

/** Whether an attachment is another Slack message: one that was shared, or the preview of a link to one. */
export const isForwarded = ({ is_share, is_msg_unfurl }: z.infer<typeof legacySchema>) => is_share || is_msg_unfurl;

/** The parts of a message besides its text. */
export const extrasSchema = z.object({
  files: z.array(fileSchema).catch([]),
  attachments: z.array(legacySchema).catch([]),
  blocks: z.array(z.unknown()).catch([]),
});

/** The words in Block Kit's nested objects, as mrkdwn. A table gives a line for each row, and buttons give nothing. */
function blockText(node: unknown): string {
  if (typeof node === 'string') return node;
  if (Array.isArray(node)) return node.map(blockText).filter(Boolean).join('\n');
  if (typeof node !== 'object' || node === null) return '';
  const { type, text, fields, elements, rows, url, user_id } = node as Record<string, unknown>;
  if (type === 'actions' || type === 'button') return '';
  if (type === 'user') return `<@${user_id}>`;
  if (Array.isArray(rows)) return rows.map((cells) => [cells].flat().map(blockText).join(' | ')).join('\n');
  // The elements of a rich text section are runs of one line.
  if (type === 'rich_text_section' && Array.isArray(elements)) return elements.map(blockText).join('');
  return blockText([text ?? (type === 'link' ? url : ''), fields, elements]);
}

const isTable = (block: unknown) => (block as { type?: string } | null)?.type === 'table';

function fromFile({
  name = 'a file',
  mimetype,
  size,
  mode,
  is_external,
  url_private,
  url_private_download,
}: SlackFile): Attachment[] {
  if (mode === 'tombstone') return [];
  if (is_external) return [{ name, error: 'it is stored outside Slack' }];
  // For some types, `url_private` redirects to another host, which does not get the token.
  const url = url_private_download ?? url_private;
  return [
    url
      ? { name, url, mediaType: mimetype, bytes: size }
      : { name, error: 'Slack gave me no way to it; the app needs the scope files:read' },
  ];
}

/**
 * What comes with a message. Texts are still mrkdwn. `appName` is set when another app wrote it, whose content is then in
 * its blocks. `lookUp` completes a file that came through Slack Connect, of which an event has only the id.
 */
export async function parseAttachments(
  { files, attachments, blocks }: z.infer<typeof extrasSchema>,
  appName: string | undefined,
  lookUp: (id: string) => Promise<SlackFile | undefined>,
): Promise<Attachment[]> {
  const own = appName ? blocks : blocks.filter(isTable);
  const texts = [{ name: appName ? `Message from ${appName}` : 'Table', text: blockText(own) }];
  for (const attachment of attachments) {
    const { from_url, author_name, pretext, title, text, fallback, fields, blocks } = attachment;
    const isMessage = isForwarded(attachment);
    // The preview of a web page is left out, since the page itself is read.
    if (from_url && !isMessage) continue;
    const from = isMessage ? author_name : appName;
    const body = blockText([
      pretext,
      title,
      text,
      fields.map((field) => [field.title, field.value].filter(Boolean).join(': ')),
      blocks,
    ]);
    texts.push({
      name: blocks.some(isTable) ? 'Table' : `Message${from ? ` from ${from}` : ''}`,
      text: body || (fallback ?? ''),
    });
  }
  const complete = async (file: SlackFile) => (file.name || !file.id ? file : ((await lookUp(file.id)) ?? file));
  const allFiles = await Promise.all([...files, ...attachments.flatMap((one) => one.files)].map(complete));
  return [...allFiles.flatMap(fromFile), ...texts.filter(({ text }) => text.trim())];
}

/** Downloads a file. The token goes only to Slack's own hosts, or to that of the API. */
export async function downloadFile(
  { url = '', mediaType }: Attachment,
  maxBytes: number,
  { botToken, apiUrl, http }: { botToken: string; apiUrl?: string; http: Http },
): Promise<Uint8Array> {
  const { origin } = new URL(url);
  if (!/^https:\/\/files(-\w+)?\.slack(-gov)?\.com$/.test(origin) && origin !== (apiUrl && new URL(apiUrl).origin))
    throw new NewsdeskError("it is not on Slack's file host", { code: 'forbidden' });
  const response = await http(url, {
    headers: { authorization: `Bearer ${botToken}` },
    maxBytes,
    timeoutMs: 30 * SECOND,
  });
  // Slack refuses a download with its sign-in page and status 200.
  const isPage = /^text\/html/.test(response.headers.get('content-type') ?? '');
  if (isPage && (mediaType !== 'text/html' || /<title>[^<]*Slack[^<]*<\/title>/.test(response.text())))
    throw new NewsdeskError('Slack refused the download; the app needs the scope files:read', { code: 'forbidden' });
  return response.bytes;
}
