import { errorCode, errorMessage } from '../../errors.ts';
import type { SourceConfig } from '../../infra/config/file-schema.ts';
import type { SourceConnector } from '../../knowledge/connector.ts';
import type { ConnectorDeps } from '../shared/deps.ts';
import { createApi } from './api.ts';
import { dropPictures, EXPORTS, parseKey } from './files.ts';
import { explainFailure, openRoots } from './roots.ts';
import { createSurvey } from './survey.ts';
import { walk } from './walk.ts';
import { findWithdrawn } from './withdrawn.ts';

/** A connector for folders and shared drives of Google Drive, which it reads as a service account. */
export function driveConnector(source: SourceConfig<'drive'>, deps: ConnectorDeps): SourceConnector {
  const api = createApi(source, deps);

  /** Signs in afresh, so that a revoked key is noticed at once and not when the last token ends. */
  async function open(signal?: AbortSignal) {
    await api.signIn(signal);
    const survey = createSurvey(api, signal);
    const roots = await openRoots(source.folders, survey);
    signal?.throwIfAborted();
    return { survey, roots };
  }

  return {
    async test(signal) {
      const [failure] = (await open(signal)).roots.failures;
      if (failure) throw explainFailure(failure);
    },

    async list(options) {
      const { survey, roots } = await open(options.signal);
      const tree = await walk(roots, survey, options);
      const withdrawn = await findWithdrawn(
        options.known.flatMap(({ key }) => key ?? []),
        tree,
        survey,
      );
      options.signal?.throwIfAborted();
      const failure = tree.failures.find(({ error }) => errorCode(error) === 'auth') ?? tree.failures[0];
      const failed = tree.failures.map(({ location, error }) => ({
        location,
        cause: errorMessage(error),
        isKept: true,
      }));
      return {
        documents: [...tree.documents.values()],
        skipped: [...tree.skipped, ...failed],
        incomplete: failure && explainFailure(failure),
        withdrawn,
        // The last documents may have been moved into a limited folder, where they cannot be seen.
        mayBeEmpty: tree.limited.size > 0,
      };
    },

    async read({ key, format }, signal) {
      const id = parseKey(key).at(-1) ?? '';
      const exported = EXPORTS.find((one) => one.format === format);
      if (!exported) return api.download(id, signal);
      const bytes = await api.export(id, exported.as, signal);
      return format === 'md' ? Buffer.from(dropPictures(bytes.toString())) : bytes;
    },
  };
}
