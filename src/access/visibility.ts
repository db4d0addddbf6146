import { listsChannel } from './channels.ts';
import { hiddenFolders, type Restriction } from './restrictions.ts';

/** Who will read a reply. With no field set, they see all that is not restricted. */
export interface Viewer {
  /** The id and, if known, the name of the channel. */
  channel?: string[];
  /** The restricted channels of which the only reader is a member, as the settings name them. */
  memberOf?: string[];
  /** The audience of the channel's workspace, from `workspaceAudience`. The operator's commands have none, and see all. */
  workspace?: string;
  /** The names of the only sources to search. It can narrow what they see, and never widen it. */
  sources?: string[];
}

/** A source of documents. CORPUS_DIR has the empty id. */
export interface SourceRule {
  id: string;
  name: string;
  /** The only channels that may see it. They take the place of its documents' own audiences. */
  channels?: string[];
}

/** The documents of one source that share an audience: a channel's id, a direct conversation, a workspace, or null for everybody. */
export interface DocumentGroup {
  source: string;
  audience: string | null;
}

const WORKSPACE = 'workspace:';
const DIRECT = 'direct:';

/** The audience of what was said in a direct conversation. Unlike a channel's, it is seen nowhere else by its members. */
export const directAudience = (channel: string) => DIRECT + channel;
export const isDirectAudience = (audience: string | null) => audience?.startsWith(DIRECT) ?? false;

/** The audience of what was said in a public channel: the members of that workspace or server. */
export const workspaceAudience = (platform: string, workspace: string) => `${WORKSPACE}${platform}/${workspace}`;

/** Takes the viewer out of a question or an access decision. */
export const viewerOf = ({ channel, memberOf, workspace, sources }: Viewer): Viewer => ({
  channel,
  memberOf,
  workspace,
  sources,
});

/** Decides which documents a viewer may see. Whatever no rule names, such as a source that was removed, is hidden. */
export function createVisibility(sources: SourceRule[], restrictions: Restriction[]) {
  const rules = new Map(sources.map((source) => [source.id, source]));
  const namesOf = ({ channel = [], memberOf = [] }: Viewer) => [...channel, ...memberOf];

  /** The only channels that may see a group, if it is restricted. */
  const channelsOf = ({ source, audience }: DocumentGroup) =>
    rules.get(source)?.channels ??
    (audience && !audience.startsWith(WORKSPACE) ? [audience.replace(DIRECT, '')] : undefined);

  return {
    channelsOf,
    /** The folders of CORPUS_DIR that are restricted, and their channels. */
    restrictions,
    hiddenFolders: (viewer: Viewer) => hiddenFolders(restrictions, namesOf(viewer)),

    sees(viewer: Viewer, group: DocumentGroup): boolean {
      const rule = rules.get(group.source);
      if (!rule || viewer.sources?.includes(rule.name) === false) return false;
      const channels = channelsOf(group);
      if (channels) return listsChannel(channels, namesOf(viewer));
      return !group.audience || !viewer.workspace || viewer.workspace === group.audience;
    },
  };
}

export type Visibility = ReturnType<typeof createVisibility>;
