import type { Skipped } from '../../knowledge/connector.ts';
import { IGNORED_NAME, isArchive, isPicture, readerFor, unsupportedCause } from '../../readers/formats.ts';
import type { TreeEntry } from './copy.ts';

const CAUSE_BY_MODE: Record<string, string> = {
  120000: 'it is a symbolic link',
  160000: 'it is a submodule; add its repository as a source of its own',
};

/** Lock files and build settings whose format has a reader. */
const TOOL_FILE =
  /(^|\/)([^/]*[-.]lock\.(json|ya?ml)|(package|composer|npm-shrinkwrap|[tj]sconfig[^/]*)\.json|requirements([-_](dev|test|docs))?\.txt|CMakeLists\.txt|(Make|Docker|Gem|Rake|Proc|Pip|Jenkins)file|CODEOWNERS|gradlew|mvnw)$/;
const SOURCE_CODE =
  /\.([cm]?[jt]sx?|py|rb|go|rs|java|kt|scala|swift|c|cc|cpp|h|hpp|cs|php|exs?|dart|vue|svelte|sh|tf)$/;
const PROSE = /\.(md|markdown|mdx|rst|adoc|asciidoc|pdf|docx|odt)$/i;
const NOT_OWN_FOLDER = /(^|\/)(vendor|third[-_]party|dist|testdata|fixtures|__\w+__)\//;
const DOCS_FOLDER = /(^|\/)(docs?|documentation|handbook|wiki)\//i;
/** Beside code, these are settings, templates and test data. So is a name without an extension, unless it is like README. */
const DATA_FILE = /\.(jsonl?|ndjson|ya?ml|x?html?|[ct]sv|zip)$|(^|\/)[^/.]*[a-z][^/.]*$/;

/** More files than this with one cause get one entry in the report. */
const MAX_NAMED_FILES = 20;

const belongsToCode = (path: string) =>
  NOT_OWN_FOLDER.test(path) || (!DOCS_FOLDER.test(path) && (DATA_FILE.test(path) || isPicture(path)));

/**
 * Tells a repository's documents from its other files. Where source files outnumber documents, data files and pictures
 * are taken to be part of the program, unless the operator has chosen the files (`isChosen`).
 */
export function selectFiles(tree: TreeEntry[], isChosen: boolean): { files: TreeEntry[]; skipped: Skipped[] } {
  const visible = tree.filter(({ path }) => !path.split('/').some((name) => IGNORED_NAME.test(name)));
  const count = (pattern: RegExp) => visible.filter(({ path }) => pattern.test(path)).length;
  const isCode = !isChosen && count(SOURCE_CODE) > count(PROSE);

  function explainSkip({ mode, path }: TreeEntry): string | undefined {
    if (mode in CAUSE_BY_MODE) return CAUSE_BY_MODE[mode];
    if (!readerFor(path) && !isArchive(path)) return unsupportedCause(path);
    if (TOOL_FILE.test(path)) return 'it is a lock file or a build file';
    return isCode && belongsToCode(path) ? 'it looks like part of a program (`include` overrides that)' : undefined;
  }

  const [files, skipped]: [TreeEntry[], Skipped[]] = [[], []];
  for (const entry of visible) {
    const cause = explainSkip(entry);
    if (cause) skipped.push({ location: entry.path, cause });
    else files.push(entry);
  }
  return { files, skipped };
}

/** Keeps thousands of source files from burying the few entries that matter. */
export function summarise(skipped: Skipped[]): Skipped[] {
  const groups = new Map<string, Skipped[]>();
  for (const one of skipped) if (!groups.get(one.cause)?.push(one)) groups.set(one.cause, [one]);
  return [...groups].flatMap(([cause, group]) =>
    group.length > MAX_NAMED_FILES
      ? { ...(group[0] as Skipped), cause: `${cause}; the same goes for ${group.length - 1} more files` }
      : group,
  );
}
