import { fold } from '../text/words.ts';

/** A folder below the corpus folder, and the only channels that may see it, by id or name. */
export interface Restriction {
  folder: string;
  channels: string[];
}

const channelKey = (channel: string) => channel.replace(/^#/, '').normalize('NFC').toLowerCase();

/** Whether an operator's list of channels has one of `names`, which are a channel's id and, if known, its name. */
export const namesChannel = (list: string[], names: string[]) =>
  list.some((entry) => names.map(channelKey).includes(channelKey(entry)));

/** The folders that a channel may not see. */
export function hiddenFolders(restrictions: Restriction[], names: string[]): string[] {
  return restrictions.filter(({ channels }) => !namesChannel(channels, names)).map(({ folder }) => folder);
}

/** Ignores case and accents, as some file systems do, so that a doubt hides a document and never shows one. */
export function isInside(location: string, folders: string[]): boolean {
  return folders.some((folder) => `${fold(location)}/`.startsWith(`${fold(folder)}/`));
}
