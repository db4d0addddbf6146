import { extname } from 'node:path';
import type { DocumentRef, Skipped } from '../../knowledge/connector.ts';
import { IGNORED_NAME, isArchive, readerFor, unsupportedCause } from '../../readers/formats.ts';
import { pathSegment } from '../shared/request.ts';
import type { DriveFile } from './api.ts';

/** Where an item lies: its path of names, and the ids from the configured folder down to its own. */
export interface Place {
  path: string;
  ids: string[];
}

const GOOGLE = 'application/vnd.google-apps.';
const OFFICE = 'application/vnd.openxmlformats-officedocument.';
export const FOLDER_TYPE = `${GOOGLE}folder`;

/** How Google's own formats are exported. A Sheet goes as XLSX, because CSV holds only its first sheet. */
export const EXPORTS = [
  { type: `${GOOGLE}document`, format: 'md', as: 'text/markdown' },
  { type: `${GOOGLE}spreadsheet`, format: 'xlsx', as: `${OFFICE}spreadsheetml.sheet` },
  { type: `${GOOGLE}presentation`, format: 'txt', as: 'text/plain' },
];

const EXTENSIONS = new Map(
  Object.entries({
    'application/pdf': 'pdf',
    [`${OFFICE}wordprocessingml.document`]: 'docx',
    [`${OFFICE}spreadsheetml.sheet`]: 'xlsx',
    [`${OFFICE}presentationml.presentation`]: 'pptx',
    'application/vnd.oasis.opendocument.text': 'odt',
    'application/vnd.oasis.opendocument.spreadsheet': 'ods',
    'application/vnd.oasis.opendocument.presentation': 'odp',
    'application/msword': 'doc',
    'application/vnd.ms-excel': 'xls',
    'application/vnd.ms-powerpoint': 'ppt',
    'application/rtf': 'rtf',
    'application/json': 'json',
    'application/x-yaml': 'yaml',
    'application/zip': 'zip',
    'application/x-zip-compressed': 'zip',
    'message/rfc822': 'eml',
    'text/plain': 'txt',
    'text/markdown': 'md',
    'text/x-markdown': 'md',
    'text/html': 'html',
    'text/csv': 'csv',
    'text/tab-separated-values': 'tsv',
    'text/vtt': 'vtt',
    'image/png': 'png',
    'image/jpeg': 'jpg',
    'image/tiff': 'tiff',
    'image/webp': 'webp',
  }),
);

/**
 * A document's key holds the ids of its folders before its own. A folder that is closed cannot be listed, and names
 * change, so this is the only way to tell later what the index has of it.
 */
const toKey = (ids: string[]) => ids.map(encodeURIComponent).join('/');
export const parseKey = (key = '') => key.split('/').map(decodeURIComponent);

const isReadable = (name: string) => extname(name) !== '' && (readerFor(name) !== undefined || isArchive(name));

/** An upload's name with an extension. Drive calls much "text/plain", so that type never overrules one such as ".pem". */
function nameUpload({ name, mimeType }: DriveFile): string {
  const own = /(?<=.)\.[a-z][a-z\d]{0,7}$/i.exec(name.trim())?.[0] ?? '';
  const whole = pathSegment(name.trim().slice(0, own ? -own.length : undefined)) + own;
  const implied = EXTENSIONS.get(mimeType);
  const isSettled = isReadable(whole) || (own && (implied === 'txt' || own.toLowerCase() === `.${implied}`));
  return implied && !isSettled ? `${whole}.${implied}` : whole;
}

export const placeIn = (parent: Place | undefined, { id, name }: DriveFile): Place => ({
  path: (parent ? `${parent.path}/` : '') + pathSegment(name),
  ids: [...(parent?.ids ?? []), id],
});

/** A listed file as a document, or why it is none. Hidden files and lock files are left out without a word. */
export function toDocument(file: DriveFile, folder: Place): DocumentRef | Skipped | undefined {
  const { id, name, mimeType, modifiedTime = '', md5Checksum = '', size, webViewLink } = file;
  const { path, ids } = placeIn(folder, file);
  const common = {
    key: toKey(ids),
    version: `${modifiedTime} ${md5Checksum}`,
    modified: Date.parse(modifiedTime) || 0,
    url: webViewLink ?? `https://drive.google.com/open?id=${encodeURIComponent(id)}`,
  };
  const format = EXPORTS.find(({ type }) => type === mimeType)?.format;
  if (format) return { ...common, id: path, format, title: name };
  if (mimeType === `${GOOGLE}shortcut`)
    return { location: path, cause: 'it is a shortcut; add the folder of its target to `folders`' };
  if (mimeType.startsWith(GOOGLE)) return { location: path, cause: unsupportedCause('') };
  if (IGNORED_NAME.test(name)) return undefined;
  const location = `${folder.path}/${nameUpload(file)}`;
  return isReadable(location)
    ? { ...common, id: location, bytes: size }
    : { location, cause: unsupportedCause(location) };
}

/** Takes the base64 pictures out of a Doc's Markdown, with the references to them. Their descriptions stay. */
export const dropPictures = (markdown: string) =>
  markdown
    .replace(/^\[[^\]\n]{1,100}\]: *<?data:.*$/gm, '')
    .replace(/!\[([^\]\n]{0,2000})\](?:\[image\d+\]|\(<?data:[^)\n]*\))/g, '$1');
