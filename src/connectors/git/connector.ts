import { join } from 'node:path';
import { unescape as unescapePath } from 'node:querystring';
import { NewsdeskError } from '../../errors.ts';
import type { SourceConfig } from '../../infra/config/file-schema.ts';
import { type Listing, type ListOptions, type SourceConnector, SourceError } from '../../knowledge/connector.ts';
import type { ConnectorDeps } from '../shared/deps.ts';
import { type Address, parseAddress } from './address.ts';
import { type BlobReader, openBlobs } from './blobs.ts';
import { GitError, readConfig } from './command.ts';
import { discardCopy, type TreeEntry, updateCopy } from './copy.ts';
import { explainFailure, isExternal } from './failures.ts';
import { linkTo } from './links.ts';
import { createRemote } from './remote.ts';
import { selectFiles, summarise } from './select.ts';
import { findTarget, type Target } from './target.ts';

const LFS_POINTER = /^version https:\/\/git-lfs\.github\.com\/spec\/v1\r?\n/;
const MAX_LFS_POINTER_BYTES = 1024;

function rethrow(error: unknown): never {
  throw error instanceof GitError ? explainFailure(error) : error;
}

/** The address that links are made from. For a clone on this machine, that is where it was cloned from. */
async function findPublished(address: Address): Promise<Address> {
  if (address.transport !== 'local') return address;
  const path = address.remote.replace(/^file:\/\/(.*)/, (_, rest) => unescapePath(rest));
  for (const dir of [join(path, '.git'), path]) {
    const origin = await readConfig('remote.origin.url', ['--git-dir', dir]);
    if (origin) return parseAddress(origin);
  }
  return address;
}

/** A connector for the files of one branch of a git repository. A file's version is the id of its content. */
export function gitConnector(source: SourceConfig<'git'>, deps: ConnectorDeps): SourceConnector {
  const address = parseAddress(source.url);
  const remote = createRemote(address, source.token, deps);
  const dir = join(deps.cacheDir, 'repository.git');
  let blobs: BlobReader | undefined;
  let blobIds = new Map<string, string>();
  /** The one attempt that a sync's reads make to get the copy back. */
  let recovery: Promise<unknown> | undefined;

  function readBlob(blob: string): Promise<Buffer> {
    blobs ??= openBlobs(dir);
    return blobs.read(blob);
  }

  function closeBlobs(): void {
    blobs?.close();
    blobs = undefined;
  }

  const isLfsPointer = async ({ blob, bytes }: TreeEntry) =>
    bytes < MAX_LFS_POINTER_BYTES && LFS_POINTER.test(String(await readBlob(blob)));

  async function listTarget(target: Target, { known, ...options }: ListOptions): Promise<Listing> {
    const { folder } = target;
    const all = await updateCopy(dir, remote, target, options).finally(closeBlobs);
    const tree = folder ? all.filter(({ path }) => `${path}/`.startsWith(`${folder}/`)) : all;
    if (folder && tree.length === 0)
      throw new SourceError(`The branch has no folder or file "${folder}"`, {
        code: 'not_found',
        remedy: 'Correct the end of `url`.',
      });
    const { files, skipped } = selectFiles(tree, Boolean(source.include || folder));
    const indexed = new Set(known.map(({ version }) => version));
    const arePointers = await Promise.all(files.map((file) => !indexed.has(file.blob) && isLfsPointer(file)));
    const published = await findPublished(address);
    const documents = files.flatMap(({ path, blob, bytes }, i) => {
      // The copy has no history, so it does not know when a file was last changed.
      if (!arePointers[i]) return { id: path, version: blob, bytes, modified: 0, url: linkTo(published, target, path) };
      skipped.push({ location: path, cause: 'it is stored in Git LFS, which is not read' });
      return [];
    });
    blobIds = new Map(documents.map(({ id, version }) => [id, version]));
    // `include` is applied after this, and a summary could hide the very files that it asks for.
    return { documents, skipped: source.include ? skipped : summarise(skipped) };
  }

  async function list(options: ListOptions): Promise<Listing> {
    const target = await findTarget(remote, address, source.branch, options.signal);
    try {
      return await listTarget(target, options);
    } catch (error) {
      if (!(error instanceof GitError) || isExternal(error)) throw error;
      // The copy is only a cache, so one remedy serves for a stale lock and for every kind of damage.
      deps.log.debug({ err: error, source: source.name }, 'Remaking the copy of a repository');
      await discardCopy(dir);
      return listTarget(target, options);
    }
  }

  async function readFile(id: string): Promise<Buffer> {
    const blob = blobIds.get(id);
    if (!blob) throw new NewsdeskError('it is no longer in the repository', { code: 'not_found' });
    return readBlob(blob);
  }

  return {
    test: (signal) => findTarget(remote, address, source.branch, signal).then(() => undefined, rethrow),
    list: (options) => list(options).catch(rethrow),

    // A read fails if the copy is damaged, or if this process has not listed yet.
    read: ({ id }, signal) =>
      readFile(id)
        .catch(async (error) => {
          recovery ??= Promise.resolve(error instanceof GitError && discardCopy(dir)).then(() =>
            list({ known: [], signal }),
          );
          await recovery;
          return readFile(id);
        })
        .catch(rethrow),

    close() {
      closeBlobs();
      blobIds = new Map();
      recovery = undefined;
    },
  };
}
