import { z } from 'zod';
import { singleFlight } from '../../infra/async/single-flight.ts';
import type { SourceConfig } from '../../infra/config/file-schema.ts';
import { HttpError, type HttpResponse } from '../../infra/http/http.ts';
import { SourceError } from '../../knowledge/connector.ts';
import type { ConnectorDeps } from '../shared/deps.ts';
import { createRequester } from '../shared/request.ts';
import { explainRefusal, isThrottled, notDrive } from './refusals.ts';
import { type Session, signIn } from './sign-in.ts';

const fileSchema = z.object({
  id: z.string().min(1),
  name: z.string().default(''),
  mimeType: z.string(),
  modifiedTime: z.string().optional(),
  md5Checksum: z.string().optional(),
  size: z.coerce.number().optional(),
  webViewLink: z.string().optional(),
  inheritedPermissionsDisabled: z.boolean().optional(),
  parents: z.array(z.string()).optional(),
  trashed: z.boolean().optional(),
});
const pageSchema = z
  .object({
    files: z.array(fileSchema).optional(),
    nextPageToken: z.string().nullish(),
    incompleteSearch: z.boolean().optional(),
  })
  .refine(({ files, nextPageToken }) => files || nextPageToken);

export type DriveFile = z.output<typeof fileSchema>;
export type DriveApi = ReturnType<typeof createApi>;

const FILE_FIELDS = 'id,name,mimeType,parents,trashed,inheritedPermissionsDisabled';
const PAGE_FIELDS =
  'nextPageToken,incompleteSearch,files(id,name,mimeType,modifiedTime,md5Checksum,size,webViewLink,inheritedPermissionsDisabled)';

function parse<T>(schema: z.ZodType<T>, response: HttpResponse): T {
  try {
    return schema.parse(response.json());
  } catch {
    throw notDrive(`${new URL(response.url).host} sent something else`);
  }
}

const cutShort = (message: string) =>
  new SourceError(message, {
    code: 'malformed',
    remedy: 'It is tried again by itself. If it lasts, name smaller folders in `folders`.',
  });

/** The few calls of Drive's API that a sync needs. The access token is kept in memory alone. */
export function createApi({ credentials, api_url }: SourceConfig<'drive'>, deps: ConnectorDeps) {
  const request = createRequester(deps, isThrottled);
  let session: Session | undefined;
  const renew = singleFlight(async (signal?: AbortSignal) => {
    session = await signIn(credentials, request, deps.clock, signal);
    return session;
  });

  async function get(path: string, query: Record<string, string>, signal?: AbortSignal): Promise<HttpResponse> {
    for (let refusals = 0; ; refusals++) {
      const used = session && session.renewAt > deps.clock.now() ? session : await renew(signal);
      try {
        // On a redirect to another origin, fetch drops the Authorization header.
        return await request(`${api_url}/drive/v3/files${path}?${new URLSearchParams(query)}`, {
          headers: { authorization: `Bearer ${used.token}` },
          signal,
        });
      } catch (error) {
        if (!(error instanceof HttpError) || error.status === undefined) throw error;
        // A token may end early, or while a rate limit is waited out, so a new one is tried before giving up.
        if (error.status !== 401 || refusals >= 2) throw explainRefusal(error, used.email);
        if (session === used) session = undefined;
      }
    }
  }

  const getFile = (id: string, query: Record<string, string>, signal?: AbortSignal) =>
    get(`/${encodeURIComponent(id)}`, { ...query, supportsAllDrives: 'true' }, signal);

  return {
    signIn: renew,

    describe: async (id: string, signal?: AbortSignal) =>
      parse(fileSchema, await getFile(id, { fields: FILE_FIELDS }, signal)),

    download: async (id: string, signal?: AbortSignal) => (await getFile(id, { alt: 'media' }, signal)).bytes,

    async export(id: string, mimeType: string, signal?: AbortSignal): Promise<Buffer> {
      const { headers, bytes } = await get(`/${encodeURIComponent(id)}/export`, { mimeType }, signal);
      // A proxy's error page must not replace the document's text.
      if (/^(application\/json|text\/html)/.test(headers.get('content-type') ?? '')) throw notDrive('it is no export');
      return bytes;
    },

    /** Passes on each item of a folder, and rejects unless that was all of them. */
    async listChildren(id: string, onFile: (file: DriveFile) => void, signal?: AbortSignal): Promise<void> {
      const query = {
        q: `'${id.replace(/['\\]/g, '\\$&')}' in parents and trashed=false`,
        fields: PAGE_FIELDS,
        pageSize: '1000',
        supportsAllDrives: 'true',
        includeItemsFromAllDrives: 'true',
      };
      const seen = new Set<string>();
      let isIncomplete = false;
      for (let next = {}; ; ) {
        const page = parse(pageSchema, await get('', { ...query, ...next }, signal));
        for (const file of page.files ?? []) onFile(file);
        if (page.incompleteSearch) isIncomplete = true;
        if (!page.nextPageToken) break;
        if (seen.has(page.nextPageToken)) throw cutShort('Google Drive sent the same page again');
        seen.add(page.nextPageToken);
        next = { pageToken: page.nextPageToken };
      }
      if (isIncomplete) throw cutShort('Google Drive listed only a part of it');
    },
  };
}
