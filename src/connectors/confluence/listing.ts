import { type DocumentRef, type Listing, type ListOptions, SourceError } from '../../knowledge/connector.ts';
import { pathSegment } from '../shared/request.ts';
import type { Api } from './api.ts';
import { toSourceError } from './errors.ts';
import { createRestrictionCheck, type Verdict } from './restrictions.ts';
import { listSpace } from './space.ts';

type Known = ListOptions['known'][number];

interface SpaceResult {
  key: string;
  documents: DocumentRef[];
  /** The pages that are not open, by id. */
  closed: Map<string, Verdict>;
  /** The ids of indexed pages that the space no longer shows. */
  gone: string[];
  failure?: SourceError;
}

const LEFT_OUT: [Verdict, string][] = [
  ['restricted', 'restricted, or under a restricted page or folder'],
  ['unchecked', 'Confluence would not show whether a restriction applies'],
];

const spaceOf = ({ id }: Known) => id.split('/')[0];
/** A version holds the ids above its page, so that a page which a failed listing did not reach can still be withdrawn. */
const lineageOf = ({ key = '', version }: Known) => [key, ...version.split(' ').slice(1)];

async function checkSpace(api: Api, key: string, options: ListOptions): Promise<SpaceResult> {
  const { pages, failure, isEmpty } = await listSpace(api, key, options);
  const check = createRestrictionCheck(api, pages, options.signal);
  const result: SpaceResult = { key, documents: [], closed: new Map(), gone: [] };
  const judged = new Set<string>();

  for (const page of pages.values()) {
    // A service that is failing is spared one more request for each page.
    if (failure ? page.isRestricted === undefined : !page.current) continue;
    const { verdict, ancestors } = await check.checkPage(page);
    if (verdict !== 'undecided') judged.add(page.id);
    if (verdict !== 'open') result.closed.set(page.id, verdict);
    if (verdict !== 'open' || !page.current) continue;
    const { title, version, modified, url } = page.current;
    result.documents.push({
      id: [key, ...ancestors.flatMap((ancestor) => ancestor.title ?? []), title].map(pathSegment).join('/'),
      key: page.id,
      version: [version, ...ancestors.map(({ id }) => id)].join(' '),
      format: 'html',
      title,
      modified,
      url,
    });
  }

  for (const known of options.known) {
    const id = known.key ?? '';
    if (spaceOf(known) !== pathSegment(key) || judged.has(id)) continue;
    if (!failure && !pages.get(id)?.current) result.gone.push(id);
    else {
      // A space looks empty both when its top page is hidden and while the search is rebuilt. Each page tells which.
      const verdict = isEmpty ? await check.checkAll(lineageOf(known)) : check.recall(lineageOf(known));
      if (verdict !== 'open') result.closed.set(id, verdict);
    }
  }
  return { ...result, failure: failure ?? check.failures[0] };
}

/** One error for the failures of several spaces. */
export function joinFailures(failures: SourceError[]): SourceError | undefined {
  const join = (texts: string[], separator: string) => [...new Set(texts)].join(separator);
  const [first] = failures;
  if (!first || failures.length === 1) return first;
  const [messages, remedies] = [failures.map(({ message }) => message), failures.map(({ remedy }) => remedy)];
  return new SourceError(join(messages, '. '), { code: first.code, remedy: join(remedies, ' '), cause: first });
}

/** Lists the open pages of the spaces. A space that fails keeps its pages, and the others are synced in full. */
export async function listSpaces(api: Api, keys: string[], options: ListOptions): Promise<Listing> {
  const { known, signal } = options;
  await api.checkLogin(signal);
  const spaces: SpaceResult[] = [];
  for (const key of keys) spaces.push(await checkSpace(api, key, options));
  // If the token lapsed meanwhile, the rest was listed for a visitor, and what was missing or refused proves nothing.
  const lapse = await api.checkLogin(signal).then(() => undefined, toSourceError);
  const incomplete = lapse ?? joinFailures(spaces.flatMap(({ failure }) => failure ?? []));

  const idsWith = ({ closed }: SpaceResult, wanted: Verdict) =>
    wanted === 'unchecked' && lapse?.code === 'auth'
      ? []
      : [...closed.keys()].filter((id) => closed.get(id) === wanted);
  const documents = spaces.flatMap((space) => space.documents);
  const listed = new Map(documents.map((document) => [document.key, document]));
  const named = new Set(keys.map(pathSegment));
  // A space that fails and was never indexed may be a mistyped key of one that was, whose pages must then stay.
  const indexed = new Set(known.map(spaceOf));
  const mayBeTypo = spaces.some(({ key, failure }) => failure && !indexed.has(pathSegment(key)));
  const gone = [
    ...(lapse ? [] : spaces.flatMap((space) => space.gone)),
    ...known.flatMap((one) => (mayBeTypo || named.has(spaceOf(one) ?? '') ? [] : (one.key ?? []))),
  ];

  return {
    documents,
    incomplete,
    withdrawn: [
      ...spaces.flatMap((space) => LEFT_OUT.flatMap(([verdict]) => idsWith(space, verdict))),
      ...gone.filter((id) => !listed.has(id)),
    ],
    skipped: spaces.flatMap((space) =>
      LEFT_OUT.flatMap(([verdict, why]) => {
        const count = idsWith(space, verdict).length;
        const cause = `${count} ${count === 1 ? 'page is' : 'pages are'} left out (${why})`;
        return count > 0 ? { location: pathSegment(space.key), cause, isPartial: true } : [];
      }),
    ),
  };
}
