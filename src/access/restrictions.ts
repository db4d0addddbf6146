import { fold } from '../text/words.ts';
import { listsChannel } from './channels.ts';

/** A folder of documents, and the only channels that may see it, by id or name. */
export interface Restriction {
  folder: string;
  channels: string[];
}

/** The folders that a channel may not see. `channel` holds its id and, if known, its name. */
export function hiddenFolders(restrictions: Restriction[], channel: string[]): string[] {
  return restrictions.filter(({ channels }) => !listsChannel(channels, channel)).map(({ folder }) => folder);
}

/**
 * Whether a document is in one of the folders. Ignores case and accents, so that a near match is hidden too. So is a copy
 * in a ZIP file: `hr.zip/pay.md` and `backup.zip/docs/hr/pay.md` count as inside `hr`.
 */
export function isInside(location: string, folders: string[]): boolean {
  const path = `${fold(location)}/`;
  const unzipped = path.replaceAll('.zip/', '/');
  const archived = path.includes('.zip/') ? unzipped.slice(path.lastIndexOf('/', path.indexOf('.zip/')) + 1) : '';
  return folders
    .map((folder) => `${fold(folder)}/`)
    .some((folder) => path.startsWith(folder) || unzipped.startsWith(folder) || `/${archived}`.includes(`/${folder}`));
}
