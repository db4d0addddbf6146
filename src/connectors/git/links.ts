import type { Address } from './address.ts';
import type { Target } from './target.ts';

const encodePath = (path: string) => path.split('/').map(encodeURIComponent).join('/');

/** The page that shows a file. An unknown host gets GitHub's form, which GitHub Enterprise has under any name. */
export function linkTo({ forge, home }: Address, { ref, commit }: Target, file: string): string | undefined {
  if (!home) return undefined;
  const name = ref === 'HEAD' ? commit : encodePath(ref.replace(/^refs\/\w+\//, ''));
  const path = encodePath(file);
  // A wiki is a repository of its own, whose files are shown only as pages.
  if (home.endsWith('.wiki')) {
    const [project, page] = [home.replace(/\.wiki$/, ''), path.replace(/\.\w+$/, '')];
    return forge === 'gitlab' ? `${project}/-/wikis/${page}` : `${project}/wiki/${page.split('/').at(-1)}`;
  }
  switch (forge) {
    case 'gitlab':
      return `${home}/-/blob/${name}/${path}`;
    case 'bitbucket':
      return `${home}/src/${name.includes('/') ? commit : name}/${path}`;
    case 'bitbucket-dc':
      return `${home}/browse/${path}?at=${name}`;
    case 'gitea':
      return `${home}/src/${ref === 'HEAD' ? 'commit' : ref.startsWith('refs/tags/') ? 'tag' : 'branch'}/${name}/${path}`;
    default:
      return `${home}/blob/${name}/${path}`;
  }
}
