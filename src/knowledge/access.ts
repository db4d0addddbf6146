import { fold } from '../infra/words.ts';

/** A folder below the corpus folder, and the only channels that may see it, by id or name. */
export interface Restriction {
  folder: string;
  channels: string[];
}

const channelKey = (channel: string) => channel.replace(/^#/, '').normalize('NFC').toLowerCase();

/** The folders that a channel may not see. `names` holds its id and, if known, its name. */
export function hiddenFolders(restrictions: Restriction[], names: string[]): string[] {
  const own = names.map(channelKey);
  return restrictions
    .filter(({ channels }) => !channels.some((channel) => own.includes(channelKey(channel))))
    .map(({ folder }) => folder);
}

/** Ignores case and accents, as some file systems do, so that a doubt hides a document and never shows one. */
export function isInside(location: string, folders: string[]): boolean {
  return folders.some((folder) => `${fold(location)}/`.startsWith(`${fold(folder)}/`));
}
