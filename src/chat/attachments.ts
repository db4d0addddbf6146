import { LRUCache } from 'lru-cache';
import { errorMessage, NewsdeskError } from '../errors.ts';
import { inWorker } from '../infra/async/in-worker.ts';
import { MINUTE, SECOND } from '../infra/clock.ts';
import type { ParseRequest, ReadResult } from '../knowledge/index/parse.ts';
import { namePages } from '../knowledge/index/recognised.ts';
import { readerFor, unsupportedCause } from '../readers/formats.ts';
import { maskMessage } from '../text/mask.ts';
import type { Adapter, Attachment } from './types.ts';

/** An attachment as the agent gets it: its text, or a picture, or why there is neither. */
export interface AttachmentContent {
  name: string;
  /** Its text, in order. */
  passages?: string[];
  /** A picture, as a data URL. */
  image?: string;
  error?: string;
  /** What is missing from its text. */
  unread?: string[];
  /** It came with the question or with the message that the question replies to, and not earlier in the thread. */
  isNew: boolean;
}

type Content = Pick<AttachmentContent, 'passages' | 'image' | 'error' | 'unread'>;

const MAX_FILES = 5;
const MAX_FILE_BYTES = 15e6;
/** In base64 this is 4 MB, the most that every provider takes. */
const MAX_IMAGE_BYTES = 3e6;
const MAX_CACHED_CHARS = 20e6;

const IMAGE_TYPE = /^image\/(png|jpeg|webp|gif)$/;
const TEXT_TYPE = /^text\/|^application\/(json|xml|(x-)?(yaml|sh))/;

const parseOnWorker = inWorker<ParseRequest[], ReadResult[]>('knowledge/index/parse', 'parseDocuments', 30 * SECOND);

const refuse = (message: string) => new NewsdeskError(message, { code: 'unreadable' });

async function readFile(
  { name, mediaType = '', bytes = 0 }: Attachment,
  download: (maxBytes: number) => Promise<Uint8Array>,
): Promise<Content> {
  const isImage = IMAGE_TYPE.test(mediaType);
  // Logs and source code have extensions of their own, and are plain text all the same.
  const id = readerFor(name) ? name : TEXT_TYPE.test(mediaType) && `${name}.txt`;
  if (!isImage && !id) throw refuse(unsupportedCause(name));
  const maxBytes = isImage ? MAX_IMAGE_BYTES : MAX_FILE_BYTES;
  if (bytes > maxBytes) throw refuse(`it is larger than the limit of ${maxBytes / 1e6} MB`);

  const content = await download(maxBytes);
  if (isImage || !id) return { image: `data:${mediaType};base64,${Buffer.from(content).toString('base64')}` };
  const [result] = await parseOnWorker([{ document: { id, version: '', modified: 0, bytes }, content }]);
  if (!result?.prepared) throw refuse(errorMessage(result?.error));
  const { passages, scannedPages = [], unread = [] } = result.prepared;
  // OCR takes seconds for each page, and the asker is waiting.
  if (passages.length === 0) throw refuse('it is scanned, and I run OCR only on the documents of the index');
  return {
    unread: scannedPages.length > 0 ? [...unread, `it has scanned text on ${namePages(scannedPages)}`] : unread,
    passages: passages.map(({ headings, text }) => maskMessage([...headings.slice(-1), text].join('\n'))),
  };
}

export type ReadAttachments = (
  attachments: (Attachment & { isNew: boolean })[],
  adapter: Pick<Adapter, 'download'>,
) => Promise<AttachmentContent[]>;

/**
 * Reads attachments with the readers of the index, most wanted first. Nothing of a file is stored: each follow-up reads it
 * again, from a short-lived cache, so it reaches only the thread that it was posted in.
 */
export function createAttachmentReader(): ReadAttachments {
  const cache = new LRUCache<string, Content>({
    ttl: 10 * MINUTE,
    maxSize: MAX_CACHED_CHARS,
    sizeCalculation: ({ image = '', passages = [] }) => 1 + image.length + passages.join('').length,
  });

  async function read(attachment: Attachment, { download }: Pick<Adapter, 'download'>): Promise<Content> {
    const { text, url = '', error } = attachment;
    if (text !== undefined) return { passages: [maskMessage(text)] };
    if (error || !download) return { error: error ?? 'I cannot download files here' };
    const content = cache.get(url) ?? (await readFile(attachment, (maxBytes) => download(attachment, maxBytes)));
    cache.set(url, content);
    return content;
  }

  return (attachments, adapter) => {
    const tooMany = attachments.filter(({ url }) => url).slice(MAX_FILES);
    const contents = attachments.map(async (attachment) => {
      const content = tooMany.includes(attachment)
        ? { error: `I read at most ${MAX_FILES} files for one question` }
        : await read(attachment, adapter).catch((error) => ({ error: errorMessage(error) }));
      return { name: attachment.name, isNew: attachment.isNew, ...content };
    });
    return Promise.all(contents);
  };
}
