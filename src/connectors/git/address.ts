import { unescape as decode } from 'node:querystring';

/** The product that hosts a repository. It decides the form of links, and the user name that goes with a token. */
export type Forge = 'github' | 'gitlab' | 'bitbucket' | 'bitbucket-dc' | 'gitea';

export interface Address {
  /** What git is given. Over HTTP it holds no user name, since people put tokens there. */
  remote: string;
  transport: 'http' | 'ssh' | 'git' | 'local';
  user?: string;
  forge?: Forge;
  /** The repository's page in a browser, if that can be told. */
  home?: string;
  /** In an address that was copied from a browser: the branch and then the folder. Only the remote knows where the branch ends. */
  refAndPath?: string;
  /** The same, where such an address names them apart. */
  branch?: string;
  folder?: string;
}

/** The pages that show a folder or a file, as the repository's path and the rest. */
const PAGES: [Forge, RegExp][] = [
  ['gitlab', /^(.+?)\/-\/(?:tree|blob)\/(.+)$/],
  ['gitea', /^((?:\/[^/]+){2,}?)\/src\/(?:branch|tag|commit)\/(.+)$/],
  ['github', /^((?:\/[^/]+){2,}?|\/[^/]+)\/(?:tree|blob)\/(.+)$/],
];
const BITBUCKET_PAGE = /^(\/[^/]+\/[^/]+)\/src(?:\/(.+))?$/;
const DATA_CENTER_PAGE = /^(.*?)\/(projects|users)\/([^/]+)\/repos\/([^/]+)(?:\/browse(?:\/(.+))?)?$/;
const DATA_CENTER_SSH_PORT = '7999';

const HOSTS: [Forge, RegExp][] = [
  ['bitbucket', /^bitbucket\.org$/],
  ['gitlab', /gitlab/],
  ['gitea', /gitea|forgejo|codeberg/],
  ['github', /github/],
];

const dataCenterHome = (base: string, project: string, repository: string) =>
  `${base}/${project.startsWith('~') ? `users/${project.slice(1)}` : `projects/${project.toUpperCase()}`}/repos/${repository}`;

/** Where the repository at a path that can be cloned is shown. */
function locate(origin: string, path: string, forge: Forge | undefined): Pick<Address, 'forge' | 'home'> {
  const bare = path.replace(/\/?\.git$/, '');
  const [, base, project = '', repository = ''] = /^(.*)\/scm\/([^/]+)\/([^/]+)$/.exec(bare) ?? [];
  return base === undefined || forge
    ? { forge, home: origin + bare }
    : { forge: 'bitbucket-dc', home: dataCenterHome(origin + base, project, repository) };
}

function parseWebAddress({ origin, pathname, searchParams }: URL, host?: Forge): Omit<Address, 'transport'> {
  const path = pathname.replace(/\/+$/, '');
  const branch = searchParams.get('at')?.replace(/^refs\/(heads|tags)\//, '') || undefined;
  const [, base, kind, owner, name = '', folder] = (!host && DATA_CENTER_PAGE.exec(path)) || [];
  if (base !== undefined) {
    const clone = `${base}/scm/${kind === 'users' ? '~' : ''}${owner}/${name}.git`;
    return { remote: origin + clone, ...locate(origin, clone, host), branch, folder: folder && decode(folder) };
  }
  const pages: typeof PAGES = host === 'bitbucket' ? [[host, BITBUCKET_PAGE]] : PAGES;
  const candidates = pages.filter(([forge]) => !host || forge === host || forge === 'github');
  const page = path.endsWith('.git') ? undefined : candidates.find(([, pattern]) => pattern.test(path));
  const [, repository = path, rest] = page?.[1].exec(path) ?? [];
  const place = { remote: origin + repository, ...locate(origin, repository, host ?? page?.[0]) };
  // For a branch with a slash, Bitbucket puts a commit in the path and the branch in the query.
  if (rest && branch) return { ...place, branch, folder: decode(rest).split('/').slice(1).join('/') };
  return { ...place, refAndPath: rest && decode(rest) };
}

/** Takes anything that `git clone` takes, and the address of a repository's folder or file in a browser. */
export function parseAddress(given: string): Address {
  const full = given.includes('://') ? given : given.replace(/^([^/:]+):\/?/, 'ssh://$1/');
  const url = URL.canParse(full) ? new URL(full) : undefined;
  if (!url || url.protocol === 'file:') return { remote: given, transport: 'local' };
  const hostname = url.hostname.toLowerCase().replace(/^(alt)?ssh\./, '');
  const forge = HOSTS.find(([, pattern]) => pattern.test(hostname))?.[0];
  if (/^https?:$/.test(url.protocol))
    return { ...parseWebAddress(url, forge), transport: 'http', user: decode(url.username) || undefined };
  const path = (url.port === DATA_CENTER_SSH_PORT ? '/scm' : '') + url.pathname.replace(/\/+$/, '');
  return {
    remote: given,
    transport: url.protocol === 'git:' ? 'git' : 'ssh',
    // A name without a dot is most likely an alias in ~/.ssh/config, which no browser knows.
    ...(hostname.includes('.') && locate(`https://${hostname}`, path, forge)),
  };
}
