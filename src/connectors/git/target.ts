import { SourceError } from '../../knowledge/connector.ts';
import type { Address } from './address.ts';
import type { Remote } from './remote.ts';

/** What to read of a repository. */
export interface Target {
  /** The full name of a branch or tag, or "HEAD" where the remote is on no branch. */
  ref: string;
  commit: string;
  /** The only folder or file that is read. Empty for all. */
  folder: string;
}

const MAX_NAMED_BRANCHES = 5;

function refuse(message: string, refs: Map<string, string>): never {
  const branches = [...refs.keys()].flatMap((ref) => /^refs\/heads\/(.+)/.exec(ref)?.[1] ?? []);
  if (branches.length === 0)
    throw new SourceError('The repository has no branches', {
      code: 'not_found',
      remedy: 'Check `url`, or push a first commit.',
    });
  throw new SourceError(message, {
    code: 'not_found',
    remedy: `Name one of its branches in \`branch\` or \`url\`, such as ${branches.slice(0, MAX_NAMED_BRANCHES).join(', ')}.`,
  });
}

/** Asks the remote for the newest commit of `branch`, else of the branch in the address, else of its default branch. */
export async function findTarget(
  remote: Remote,
  { refAndPath, ...address }: Address,
  branch = address.branch,
  signal?: AbortSignal,
): Promise<Target> {
  const patterns = ['HEAD', 'refs/heads/*', 'refs/tags/*'];
  const output = await remote((url) => ['ls-remote', '--symref', '--', url, ...patterns], { signal });
  const refs = new Map([...output.matchAll(/^([\da-f]{40,64})\t(.+)$/gm)].map(([, id = '', ref = '']) => [ref, id]));
  const head = /^ref: (\S+)\tHEAD$/m.exec(output)?.[1] ?? 'HEAD';
  const lookUp = (name: string) =>
    (name === 'HEAD' ? [head] : [`refs/heads/${name}`, `refs/tags/${name}`, name]).find((ref) => refs.has(ref));

  // A branch may have slashes, so it is the shortest start of the pasted path that the remote knows.
  const parts = refAndPath?.split('/') ?? [];
  const length = parts.findIndex((_, i) => lookUp(parts.slice(0, i + 1).join('/'))) + 1 || 1;
  const name = branch ?? (parts.slice(0, length).join('/') || 'HEAD');
  const ref = lookUp(name);
  const commit = ref && refs.get(ref);
  if (!ref || !commit) refuse(`The repository has no ${name === 'HEAD' ? 'default branch' : `branch "${name}"`}`, refs);
  return { ref, commit, folder: address.folder ?? parts.slice(length).join('/') };
}
