import type { APIEmbed, APIMessage } from 'discord.js';
import type { Attachment } from '../../src/chat/types.ts';
import { NewsdeskError } from '../../src/errors.ts';
import { SECOND } from '../../src/infra/clock.ts';
import type { Http } from '../../src/infra/http/http.ts';

type Parts = Partial<Pick<APIMessage, 'attachments' | 'embeds' | 'components'>>;

const FILE_HOSTS = ['https://cdn.discordapp.com', 'https://media.discordapp.net'];

const embedText = ({ author, title, description, fields = [], footer }: APIEmbed) => [
  author?.name,
  title,
  description,
  ...fields.map(({ name, value }) => `${name}: ${value}`),
  footer?.text,
];

/** The text displays among a message's components, which newer apps use in place of embeds. */
const componentText = (components: object[]): string[] =>
  components.flatMap((one) =>
    'content' in one ? String(one.content) : componentText('components' in one ? (one.components as object[]) : []),
  );

function parseParts(
  { attachments = [], embeds = [], components = [] }: Parts,
  name: string,
  content = '',
): Attachment[] {
  // Embeds of other types are previews of links, and the pages themselves are read.
  const rich = embeds.filter(({ type = 'rich' }) => type === 'rich');
  const text = [content, ...rich.flatMap(embedText), ...componentText(components)].filter(Boolean).join('\n');
  return [
    ...attachments.map(({ filename, url, content_type, size }) => ({
      name: filename,
      url,
      mediaType: content_type?.split(';')[0],
      bytes: size,
    })),
    ...(text ? [{ name, text }] : []),
  ];
}

/** A message's files, embeds and forwarded messages. `decode` turns a forward's content into plain text. */
export function parseAttachments(
  message: Parts & Pick<APIMessage, 'author' | 'message_snapshots'>,
  decode: (forwarded: Pick<APIMessage, 'content' | 'mentions'>) => string,
): Attachment[] | undefined {
  const all = [
    ...parseParts(message, `Message from ${message.author.username}`),
    ...(message.message_snapshots ?? []).flatMap((snapshot) =>
      parseParts(snapshot.message, 'Forwarded message', decode(snapshot.message)),
    ),
  ];
  return all.length > 0 ? all : undefined;
}

/** Downloads a file from Discord's own hosts, or from that of the API. The URL is signed, so no token is sent. */
export async function downloadFile(
  { url = '' }: Attachment,
  maxBytes: number,
  { apiUrl, http }: { apiUrl?: string; http: Http },
): Promise<Uint8Array> {
  const { origin } = new URL(url);
  if (!FILE_HOSTS.includes(origin) && origin !== (apiUrl && new URL(apiUrl).origin))
    throw new NewsdeskError("it is not on Discord's file host", { code: 'forbidden' });
  return (await http(url, { maxBytes, timeoutMs: 30 * SECOND })).bytes;
}
