import { errorMessage } from '../../errors.ts';
import { SourceError } from '../../knowledge/connector.ts';
import type { DriveFile } from './api.ts';
import { FOLDER_TYPE, type Place, placeIn } from './files.ts';
import { isLimited, type Survey } from './survey.ts';

export interface Roots {
  places: Place[];
  /** The ids of the configured folders that have limited access, or lie in one that has. */
  limited: string[];
  failures: { location: string; error: unknown }[];
}

const FOLDER_ID = /^(?:\S*(?:\/folders\/|\/d\/|[?&]id=))?([\w-]+)(?:[/?&#]\S*)?$/;
const COPY_ADDRESS = 'Open the folder in Google Drive, and put its address in `folders`.';

const refusal = (message: string, remedy: string) => new SourceError(message, { code: 'settings', remedy });

/** Puts a folder's name to its failure. A refused token is no fault of the folder's. */
export function explainFailure({ location, error }: Roots['failures'][number]): SourceError {
  if (error instanceof SourceError && error.code === 'auth') return error;
  const { code, remedy } = error instanceof SourceError ? error : refusal('', 'Check `api_url` and `folders`.');
  return new SourceError(`The folder "${location}" cannot be listed: ${errorMessage(error)}`, {
    code,
    remedy,
    cause: error,
  });
}

/** Looks up the entries of `folders`. That comes before listing them, because an unshared folder lists as empty. */
export async function openRoots(entries: string[], survey: Survey): Promise<Roots> {
  const [limited, failures]: [Roots['limited'], Roots['failures']] = [[], []];
  const chains = new Map<string, DriveFile[]>();
  for (const entry of entries) {
    const id = FOLDER_ID.exec(entry.trim())?.[1];
    try {
      if (!id) throw refusal('that is neither the id nor the address of a folder', COPY_ADDRESS);
      const folder = await survey.describe(id);
      if (folder.mimeType !== FOLDER_TYPE) throw refusal('it is a file or a shortcut, not a folder', COPY_ADDRESS);
      if (folder.trashed) throw refusal('it is in the trash', 'Restore it, or take it out of `folders`.');
      const chain = isLimited(folder) ? [folder] : [...(await survey.listAncestors(folder)), folder];
      if (chain.some(isLimited)) {
        limited.push(folder.id);
        throw refusal(
          'it has limited access, or lies in a folder that has',
          'Take it out of `folders`, or turn off "Limit access" in the sharing settings.',
        );
      }
      chains.set(folder.id, chain);
    } catch (error) {
      failures.push({ location: id ?? entry, error });
    }
  }
  // A folder inside another configured one has its place in that one, so the order of `folders` changes no path.
  const places = [...chains.values()].flatMap(
    (chain) =>
      chain.slice(chain.findIndex(({ id }) => chains.has(id))).reduce<Place | undefined>(placeIn, undefined) ?? [],
  );
  return { places, limited, failures };
}
