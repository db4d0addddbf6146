import { createHash, generateKeyPairSync, randomBytes, verify } from 'node:crypto';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { workbook } from '../../support/office.ts';
import { serve } from '../server.ts';

export const [FOLDER, DOC, SHEET, SLIDES, SHORTCUT, FORM] = 'folder document spreadsheet presentation shortcut form'
  .split(' ')
  .map((kind) => `application/vnd.google-apps.${kind}`);
const XLSX = 'application/vnd.openxmlformats-officedocument.spreadsheetml.sheet';
const EMAIL = 'newsdesk@example-project.iam.gserviceaccount.com';
const PAGE_SIZE = 460;
let keys;

export const refuse = (code, reason, message = reason) => ({
  status: code,
  json: { error: { code, message, errors: [{ domain: 'global', reason, message }] } },
});

/** Keeps what a `fields` parameter such as "a,b(c,d)" names. */
function select(value, fields) {
  if (Array.isArray(value)) return value.map((one) => select(one, fields));
  const named = [...fields.matchAll(/(\w+)(?:\(((?:[^()]|\([^()]*\))*)\))?/g)].filter(([, name]) => name in value);
  return Object.fromEntries(named.map(([, name, inner]) => [name, inner ? select(value[name], inner) : value[name]]));
}

function isValidJwt(jwt, audience, now) {
  try {
    const [header, claims, signature] = jwt.split('.');
    const [{ alg }, { iss, scope, aud, iat, exp }] = [header, claims].map((part) =>
      JSON.parse(Buffer.from(part, 'base64url')),
    );
    return (
      verify('sha256', Buffer.from(`${header}.${claims}`), keys.publicKey, Buffer.from(signature, 'base64url')) &&
      alg === 'RS256' &&
      iss === EMAIL &&
      aud === audience &&
      scope === 'https://www.googleapis.com/auth/drive.readonly' &&
      iat <= now / 1000 + 300 &&
      exp > now / 1000 &&
      exp - iat <= 3600
    );
  } catch {
    return false;
  }
}

/**
 * Google Drive and its token endpoint, with one folder in a shared drive. An item has Drive's own fields, and `parent`,
 * `content` (for a Sheet, `{ name: rows }`), `isUnshared`, `isClosed` (its children are hidden) and `refusal` (of its body
 * or listing). `intercept(request)` may answer in the service's place. `throttleEvery` refuses every nth call with a 403.
 */
export async function fakeDrive({ pageSize = PAGE_SIZE, throttleEvery = 0, now = Date.now } = {}) {
  keys ??= generateKeyPairSync('rsa', { modulusLength: 2048 });
  const [items, tokens] = [new Map(), new Map()];
  let [calls, edits] = [0, 0];

  const idOf = (slug) => `1${createHash('sha256').update(slug).digest('base64url').slice(0, 32)}`;
  const linkTo = (id) => `${server.url}/file/d/${id}/view?usp=drivesdk`;
  function isVisible(item) {
    const parent = items.get(item?.parent);
    return item && !item.isUnshared && (!parent || (!parent.isClosed && isVisible(parent)));
  }
  function resource({ parent, content, isUnshared, isClosed, refusal, ...own }) {
    const isUpload = !own.mimeType.startsWith('application/vnd.google-apps.');
    return {
      kind: 'drive#file',
      trashed: false,
      inheritedPermissionsDisabled: false,
      webViewLink: linkTo(own.id),
      capabilities: { canListChildren: own.mimeType === FOLDER && !isClosed },
      ...(parent && { parents: [parent] }),
      ...(isUpload && {
        size: String(Buffer.byteLength(content)),
        md5Checksum: createHash('md5').update(content).digest('hex'),
      }),
      ...own,
    };
  }

  function grant({ method, headers, body }) {
    const form = new URLSearchParams(body);
    const isForm = method === 'POST' && headers['content-type']?.startsWith('application/x-www-form-urlencoded');
    if (!isForm || form.get('grant_type') !== 'urn:ietf:params:oauth:grant-type:jwt-bearer')
      return { status: 400, json: { error: 'unsupported_grant_type' } };
    if (fake.isRevoked || !isValidJwt(form.get('assertion'), fake.key.token_uri, now()))
      return { status: 400, json: { error: 'invalid_grant', error_description: 'Invalid JWT Signature.' } };
    const token = `ya29.${randomBytes(32).toString('base64url')}`;
    tokens.set(token, now() + 3599_000);
    return { json: { access_token: token, expires_in: 3599, token_type: 'Bearer' } };
  }

  function list(query) {
    const id = /^'([\w-]+)' in parents and trashed ?= ?false$/.exec(query.get('q'))?.[1];
    const size = Number(query.get('pageSize') ?? 100);
    const page = Number((query.get('pageToken') ?? '~!!~0').slice(4));
    if (!id || !(size >= 1 && size <= 1000) || Number.isNaN(page)) return refuse(400, 'invalid');
    if (items.get(id)?.refusal) return items.get(id).refusal;
    const seesDrives = ['supportsAllDrives', 'includeItemsFromAllDrives'].every((name) => query.get(name) === 'true');
    const all = [...items.values()].filter(
      (item) => seesDrives && item.parent === id && !item.trashed && isVisible(item),
    );
    // The second page is always empty.
    const length = page === 1 ? 0 : Math.min(size, pageSize);
    const start = (page > 1 ? page - 1 : page) * Math.min(size, pageSize);
    const json = {
      kind: 'drive#fileList',
      incompleteSearch: false,
      files: all.slice(start, start + length).map(resource),
      ...(start + length < all.length && { nextPageToken: `~!!~${page + 1}` }),
    };
    return {
      json: select(json, query.get('fields') ?? 'kind,nextPageToken,incompleteSearch,files(kind,id,name,mimeType)'),
    };
  }

  function send(type, body) {
    fake.bodyReads++;
    return { headers: { 'content-type': type }, body };
  }

  function exportAs({ mimeType, content }, type) {
    if (content?.length > 10e6) return refuse(403, 'exportSizeLimitExceeded');
    if (mimeType === DOC && type === 'text/markdown') return send(type, content);
    if (mimeType === SLIDES && type === 'text/plain') return send(type, `\ufeff${content.replaceAll('\n', '\r\n')}`);
    if (mimeType === SHEET && type === XLSX) return send(type, workbook(content));
    if (mimeType === SHEET && type === 'text/csv') return send(type, Object.values(content)[0].join('\r\n'));
    return [DOC, SHEET, SLIDES].includes(mimeType) ? refuse(400, 'badRequest') : refuse(403, 'fileNotExportable');
  }

  const server = await serve((request) => {
    const { path, query, headers } = request;
    const intercepted = fake.intercept?.(request);
    if (intercepted) return intercepted;
    if (path === '/token') return grant(request);
    if (items.has(/^\/file\/d\/([\w-]+)\/view$/.exec(path)?.[1])) return { body: 'Google Drive' };
    const [isApi, id, isExport] = /^\/drive\/v3\/files(?:\/([\w-]+)(\/export)?)?$/.exec(path) ?? [];
    if (!isApi) return { status: 404, body: '<html>Not Found</html>' };
    if (fake.isRevoked || !(tokens.get(headers.authorization?.replace(/^Bearer /, '')) > now()))
      return refuse(401, 'authError');
    if (throttleEvery && ++calls % throttleEvery === 0) return refuse(403, 'userRateLimitExceeded');
    if (!id) return list(query);
    const item = items.get(id);
    if (!isVisible(item) || !(isExport || query.get('supportsAllDrives') === 'true'))
      return refuse(404, 'notFound', `File not found: ${id}.`);
    if (isExport) return item.refusal ?? exportAs(item, query.get('mimeType'));
    if (query.get('alt') !== 'media')
      return { json: select(resource(item), query.get('fields') ?? 'kind,id,name,mimeType') };
    return (
      item.refusal ??
      (resource(item).md5Checksum ? send(item.mimeType, item.content) : refuse(403, 'fileNotDownloadable'))
    );
  });

  const dir = mkdtempSync(join(tmpdir(), 'newsdesk-drive-'));
  const fake = {
    ...server,
    entry: { type: 'drive', credentials: join(dir, 'key.json'), folders: [idOf('/')], api_url: server.url },
    key: {
      type: 'service_account',
      client_email: EMAIL,
      private_key: keys.privateKey.export({ type: 'pkcs8', format: 'pem' }),
      token_uri: `${server.url}/token`,
    },
    bodyReads: 0,
    isRevoked: false,
    tokens,
    idOf,
    linkOf: (slug) => linkTo(idOf(slug)),
    expireTokens: () => tokens.forEach((_, token) => void tokens.set(token, 0)),
    /** Creates or changes an item. `parent` is a slug: by default "/", the configured folder, and null for none. */
    set(slug, { parent, ...fields } = {}) {
      const id = idOf(slug);
      const old = items.get(id) ?? { id, name: slug, mimeType: fields.content ? DOC : FOLDER, parent: idOf('/') };
      const modifiedTime =
        fields.content || !old.modifiedTime ? new Date(Date.UTC(2024, 0, 1) + edits++).toISOString() : old.modifiedTime;
      items.set(id, {
        ...old,
        modifiedTime,
        ...fields,
        ...(parent !== undefined && { parent: parent && idOf(parent) }),
      });
      return id;
    },
    async put(pages) {
      for (const [slug, content] of Object.entries(pages))
        fake.set(slug, { name: /^# (.*)/.exec(content)?.[1] ?? slug, content });
    },
    remove: async (slug) => void items.delete(idOf(slug)),
    async close() {
      rmSync(dir, { recursive: true, force: true });
      await server.close();
    },
  };
  fake.set('/', { name: 'Team', parent: null });
  writeFileSync(fake.entry.credentials, JSON.stringify(fake.key));
  return fake;
}
