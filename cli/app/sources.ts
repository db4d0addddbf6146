import { realpathSync } from 'node:fs';
import { join } from 'node:path';
import { folderConnector } from '../../src/connectors/folder/connector.ts';
import { notesConnector } from '../../src/connectors/notes/connector.ts';
import { createNotes, NOTES } from '../../src/connectors/notes/notes.ts';
import type { ConnectorDeps } from '../../src/connectors/shared/deps.ts';
import { SettingsError } from '../../src/errors.ts';
import { SECOND } from '../../src/infra/clock.ts';
import { expandPath, pathKind } from '../../src/infra/config/fields.ts';
import type { ConfigFile, SourceConfig } from '../../src/infra/config/file-schema.ts';
import type { Settings } from '../../src/infra/config/schema.ts';
import type { Store } from '../../src/infra/storage/store/store.ts';
import type { SourceConnector } from '../../src/knowledge/connector.ts';
import type { Source } from '../../src/knowledge/sources/sources.ts';
import type { SourceStatus } from '../../src/knowledge/types.ts';

export const DEFAULT_CONFIG_FILE = 'newsdesk.yaml';

export interface Config extends ConfigFile {
  /** Undefined if there is no file. */
  path?: string;
}

export const EMPTY_CONFIG: Config = { sources: [], mcp: [], channels: {} };

/** Reads newsdesk.yaml, if there is one. Only then is the YAML library loaded. */
export async function loadConfig({ CONFIG_FILE, variables }: Settings): Promise<Config> {
  const path = CONFIG_FILE ?? expandPath(DEFAULT_CONFIG_FILE);
  if (!pathKind(path)) {
    // Its sources and channel rules would otherwise be ignored without a word.
    if (pathKind(expandPath('newsdesk.yml')))
      throw new SettingsError(`newsdesk.yml is not read. Rename it to ${DEFAULT_CONFIG_FILE}, or set CONFIG_FILE.`);
    return EMPTY_CONFIG;
  }
  return { ...(await import('../../src/infra/config/file.ts')).readConfigFile(path, variables), path };
}

/** The values of the file that must never be shown. */
export function listConfigSecrets({ sources, mcp }: Config): string[] {
  const tokens = sources.flatMap((source) => ('token' in source && source.token) || []);
  const ofServers = mcp
    .flatMap(({ env, headers }) => [...Object.entries(env), ...Object.entries(headers)])
    .flatMap(([name, value]) =>
      /token|key|secret|pass|auth|cookie/i.test(name) ? value.replace(/^(Bearer|Basic) /i, '') : [],
    );
  return [...tokens, ...ofServers].filter(({ length }) => length >= 8);
}

/**
 * What no folder's walk may index: Newsdesk's own data, settings and keys, and the folders of other sources, which have
 * rules of their own. DATA_DIR's subfolders are named too, for when it is itself the folder that is walked.
 */
export const listExcluded = ({ DATA_DIR }: Settings, { path, sources }: Config): string[] => [
  ...['', 'eval', 'models', 'sources'].map((name) => join(DATA_DIR, name)),
  ...(path ? [path] : []),
  ...sources.flatMap((source) =>
    source.type === 'drive' ? source.credentials : source.type === 'folder' ? source.path : [],
  ),
];

const ownFolder = ({ CORPUS_DIR }: Settings) => CORPUS_DIR ?? expandPath('corpus');

/** One folder under two names would be open to whoever may see either, whatever the other's `channels` say. */
function refuseSharedFolders({ settings, config }: SourceWiring): void {
  const real = (path: string) => (pathKind(path) ? realpathSync(path) : path);
  const owners = new Map([[real(ownFolder(settings)), 'CORPUS_DIR']]);
  for (const source of config.sources) {
    if (source.type !== 'folder') continue;
    const owner = owners.get(real(source.path));
    if (owner)
      throw new SettingsError(
        `The source ${source.name} has the same folder as ${owner}. Give each a folder of its own.`,
      );
    owners.set(real(source.path), `the source ${source.name}`);
  }
}

interface SourceWiring extends Omit<ConnectorDeps, 'cacheDir'> {
  settings: Settings;
  config: Config;
  /** The store without a fallback, since an outage must not look like an empty table. */
  store: Store;
}

async function openConnector(source: SourceConfig, deps: SourceWiring & ConnectorDeps): Promise<SourceConnector> {
  switch (source.type) {
    case 'folder':
      return folderConnector({
        ...source,
        excluded: [...listExcluded(deps.settings, deps.config), ownFolder(deps.settings)],
      });
    case 'git':
      return (await import('../../src/connectors/git/connector.ts')).gitConnector(source, deps);
    case 'website':
      return (await import('../../src/connectors/website/connector.ts')).websiteConnector(source, deps);
    case 'notion':
      return (await import('../../src/connectors/notion/connector.ts')).notionConnector(source, deps);
    case 'confluence':
      return (await import('../../src/connectors/confluence/connector.ts')).confluenceConnector(source, deps);
    case 'drive':
      return (await import('../../src/connectors/drive/connector.ts')).driveConnector(source, deps);
    case 'chat':
      return (await import('./chat-source.ts')).openChatSource(source, deps);
  }
}

const NOTES_POLL_MS = 10 * SECOND;

/** The sources of the file, and the notes. One that changes its type, or a chat that changes its channel, is a new source. */
export function createSources(deps: SourceWiring): Source[] {
  refuseSharedFolders(deps);
  const notes: Source = {
    id: NOTES,
    name: NOTES,
    type: NOTES,
    everyMs: NOTES_POLL_MS,
    isLocal: true,
    isBuiltIn: true,
    open: async () => notesConnector(createNotes(deps.store, deps.clock)),
  };
  const configured = deps.config.sources.map((source): Source => {
    const { name, type, include, exclude, channels, every } = source;
    return {
      id: [type, name, ...(source.type === 'chat' ? [source.channel] : [])].join(' '),
      name,
      type,
      include,
      exclude,
      channels,
      everyMs: every,
      isLocal: type === 'folder',
      open: (cacheDir) => openConnector(source, { ...deps, cacheDir }),
    };
  });
  return [...configured, notes];
}

/** Whether an operator wants to read of a source. The notes are one only once there are some. */
export const isWorthShowing = ({ type, documents, error }: SourceStatus) =>
  type !== NOTES || documents > 0 || Boolean(error);
