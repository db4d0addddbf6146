import { generateKeyPairSync } from 'node:crypto';
import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import Ajv from 'ajv';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { serve } from '../../fakes/server.ts';
import { FORM, fakeDrive, refuse, SHEET, SHORTCUT, SLIDES } from '../../fakes/sources/drive.ts';
import { pdf } from '../../support/documents.ts';
import { EVAL_DATA, fakeClock, tempDir, using } from '../../support/kit.ts';
import { archive } from '../../support/office.ts';
import { withSource } from '../../support/sources.ts';

const page = (title, text = 'Ask the office.') => `# ${title}\n\n${text}`;
const open = (fake, changes, options) => withSource({ name: 'drive', ...fake.entry, ...changes }, options);
const causes = ({ skipped }) => Object.fromEntries(skipped.map(({ location, cause }) => [location, cause]));
const found = async (app, query) => JSON.stringify(await app.find(query));
const pem = (...kind) => generateKeyPairSync(...kind).privateKey.export({ type: 'pkcs8', format: 'pem' });
const LIMITED = { inheritedPermissionsDisabled: true, isClosed: true };
const DOWN = { refusal: refuse(500, 'backendError') };

/** A synced Drive with two configured folders. Team holds HR/Pay/Bands and IT/Laptops, and Sales holds Prices. */
async function company(folders = ['/', 'Sales']) {
  const fake = await using(fakeDrive());
  fake.set('Sales', { parent: null });
  for (const [slug, parent] of Object.entries({ HR: '/', Pay: 'HR', IT: '/' })) fake.set(slug, { parent });
  for (const [slug, parent] of Object.entries({ Bands: 'Pay', Laptops: 'IT', Prices: 'Sales' }))
    fake.set(slug, { parent, content: page(slug) });
  const app = await open(fake, { folders: folders.map(fake.idOf) });
  expect(await app.sync()).toMatchObject({ added: 3, error: undefined });
  return {
    fake,
    app,
    names: () =>
      app
        .locations()
        .map((path) => path.split('/').at(-1))
        .sort()
        .join(' '),
  };
}

describe('documents', () => {
  it('follows edits and deletions through empty pages and rate limits, and reads nothing twice', async () => {
    const fake = await using(fakeDrive({ pageSize: 2, throttleEvery: 5 }));
    await fake.put(Object.fromEntries([...'abcde'].map((slug) => [slug, page('Notes', `Room ${slug}.`)])));
    const app = await open(fake);
    expect(await app.test()).toBeUndefined();
    expect(await app.sync()).toMatchObject({ added: 5 });
    expect(await (await app.restart()).sync()).toMatchObject({ added: 0, changed: 0, removed: 0, error: undefined });
    expect(fake.bodyReads).toBe(5);
    await fake.put({ b: page('Notes', 'The kiln is hot.') });
    fake.set('c', { trashed: true });
    expect(await app.sync()).toMatchObject({ changed: 1, removed: 1 });
    expect(await found(app, 'kiln')).toContain(fake.linkOf('b'));
    expect((await fetch(fake.linkOf('b'))).status).toBe(200);
  });

  it('reads Docs without pictures, every sheet, Slides and uploads', async () => {
    const fake = await using(fakeDrive());
    const data = `data:image/png;base64,${'QUJD'.repeat(1e6)}`;
    fake.set('A/B', { content: `Kiln map ![][image1] here ![door](${data})\n\n[image1]: <${data}>\n` });
    fake.set('Budget', { mimeType: SHEET, content: { One: [['Item'], ['Desk']], Two: [['Item'], ['Anvil']] } });
    fake.set('Deck', { mimeType: SLIDES, content: 'Roadmap\nShip the gondola.' });
    fake.set('Lease 1.2', { mimeType: 'application/pdf', content: pdf([[[50, 700, 'The lease ends in March.']]]) });
    fake.set('Wiki', { mimeType: 'application/zip', content: archive({ 'a.md': page('Zebra') }) });
    fake.set(`${'n'.repeat(120)}.md`, { mimeType: 'application/octet-stream', content: page('Long') });
    const app = await open(fake);
    expect((await app.sync()).skipped).toEqual([]);
    expect(app.locations()).toEqual(
      ['A-B', 'Budget', 'Deck', 'Lease 1.2.pdf', 'Wiki.zip/a.md', `${'n'.repeat(100)}.md`].map(
        (name) => `drive/Team/${name}`,
      ),
    );
    expect(await found(app, 'kiln')).toMatch(/Kiln map +here door/);
    expect(await found(app, 'kiln')).not.toMatch(/QUJD|image1/);
    for (const word of ['Anvil', 'gondola', 'March']) expect(await found(app, word)).toContain(word);
  });

  it('notices an upload that was replaced and kept its time', async () => {
    const fake = await using(fakeDrive());
    const app = await open(fake);
    for (const content of ['An anvil.', 'A kiln.']) {
      fake.set('a.txt', { mimeType: 'text/plain', content, modifiedTime: '2020-01-01T00:00:00.000Z' });
      await app.sync();
    }
    expect(await found(app, 'kiln')).toContain('A kiln.');
  });

  it('says what it leaves out, and downloads none of it', async () => {
    const fake = await using(fakeDrive());
    const types = {
      Film: 'video/mp4',
      Old: 'application/vnd.ms-excel',
      'id.pem': 'text/plain',
      '.env': 'text/plain',
      Poll: FORM,
      Link: SHORTCUT,
    };
    for (const [slug, mimeType] of Object.entries(types)) fake.set(slug, { mimeType, content: 'x' });
    fake.set('big.pdf', { mimeType: 'application/pdf', content: 'x', size: '60000000' });
    fake.set('Huge', { content: 'x'.repeat(11e6) });
    fake.set('Locked', { content: 'x', refusal: refuse(403, 'cannotExportFile') });
    const report = await (await open(fake)).sync();
    const expected = {
      Film: 'not supported',
      'Old.xls': 'XLSX',
      'id.pem': 'not supported',
      Poll: 'not supported',
      Link: 'shortcut',
      'big.pdf': '50 MB',
      Huge: '10 MB',
      Locked: 'download',
    };
    expect(causes(report)).toEqual(
      Object.fromEntries(
        Object.entries(expected).map(([name, cause]) => [`drive/Team/${name}`, expect.stringContaining(cause)]),
      ),
    );
    expect([report.error, fake.bodyReads]).toEqual([undefined, 0]);
  });

  it.each(['garbage', 'drop', 500])('keeps the old text when an export fails with %s', async (kind) => {
    const { fake, app } = await company();
    fake.set('Prices', { content: page('Prices', 'New.') });
    fake.fail(kind, { path: /export$/ });
    expect((await app.sync()).skipped).toMatchObject([{ isKept: true }]);
    expect(await found(app, 'prices')).toContain('Ask the office.');
  });
});

describe('folders', () => {
  it('takes pasted addresses, and gives overlapping folders the same paths in any order', async () => {
    const { fake, app } = await company();
    const folders = [
      `https://drive.google.com/drive/u/1/folders/${fake.idOf('Pay')}?usp=sharing`,
      `https://drive.google.com/open?id=${fake.idOf('Sales')}&usp=drive_fs`,
      `drive.google.com/drive/folders/${fake.idOf('/')}/`,
      fake.idOf('/'),
    ];
    expect(await (await app.restart({ folders })).sync()).toMatchObject({ documents: 3, added: 0, error: undefined });
  });

  it.each([
    ['unshared', { isUnshared: true }, /not shared with newsdesk@/],
    ['trashed', { trashed: true }, /trash/],
    ['failing', DOWN, /HTTP 500/],
    ['garbled', { refusal: { json: {} } }, /not Google Drive's/],
    ['searched in part', { refusal: { json: { files: [], incompleteSearch: true } } }, /only a part/],
    ['paged in a loop', { refusal: { json: { files: [], nextPageToken: '~!!~1' } } }, /same page/],
  ])('loses nothing of one that is %s, and goes on with the others', async (_, change, error) => {
    const { fake, app, names } = await company();
    fake.set('/', change);
    fake.set('Deals', { parent: 'Sales', content: page('Deals') });
    expect(await app.sync()).toMatchObject({ error: expect.stringMatching(error), remedy: expect.any(String) });
    expect(names()).toBe('Bands Deals Laptops Prices');
  });

  it('keeps a file that moved into a failing folder, and drops one that is known to be deleted', async () => {
    const { fake, app, names } = await company();
    fake.set('Sales', DOWN);
    fake.set('Laptops', { parent: 'Sales' });
    await fake.remove('Bands');
    await app.sync();
    expect(names()).toBe('Laptops Prices');
  });

  it('soon stops asking a service that is down', async () => {
    const { fake, app, names } = await company();
    for (let i = 0; i < 100; i++) fake.set(`folder ${i}`, DOWN);
    expect((await app.sync()).error).toContain('HTTP 500');
    expect(fake.requests.length).toBeLessThan(100);
    expect(names()).toBe('Bands Laptops Prices');
  });
});

describe('limited access', () => {
  it.each([
    ['closed', { HR: LIMITED }],
    ['open to the account', { HR: { ...LIMITED, isClosed: false } }],
    ['renamed like its failing sibling', { HR: { ...LIMITED, name: 'IT' }, IT: DOWN }],
    ['beside an unshared folder', { HR: LIMITED, Sales: { isUnshared: true } }],
    ['below a failing folder', { Pay: LIMITED, '/': DOWN }],
    ['moved into during a failure', { Vault: LIMITED, Bands: { parent: 'Vault' }, Sales: DOWN }],
    [
      'open, and moved into during a failure',
      { Vault: { ...LIMITED, isClosed: false }, Pay: { parent: 'Vault' }, Sales: DOWN },
    ],
    ['above a configured folder', { HR: { ...LIMITED, isClosed: false } }, ['Pay', 'IT', 'Sales']],
    ['itself configured', { Pay: LIMITED }, ['Pay', '/', 'Sales']],
  ])('withdraws what lies in a folder that is %s', async (_, changes, folders) => {
    const { fake, app, names } = await company(folders);
    for (const [slug, change] of Object.entries(changes)) fake.set(slug, change);
    expect(Object.keys(causes(await (await app.restart()).sync()))).not.toEqual([]);
    expect([names(), fake.bodyReads]).toEqual(['Laptops Prices', 3]);
  });

  it('withdraws the last documents too, and brings them back', async () => {
    const { fake, app, names } = await company();
    fake.set('Vault', LIMITED);
    for (const slug of ['Bands', 'Laptops', 'Prices']) fake.set(slug, { parent: 'Vault' });
    expect(causes(await app.sync())).toEqual({ 'drive/Team/Vault': 'it has limited access' });
    expect(names()).toBe('');
    fake.set('Vault', { inheritedPermissionsDisabled: false, isClosed: false });
    expect(await app.sync()).toMatchObject({ added: 3 });
  });
});

describe('signing in', () => {
  it.each(['on time', 'early'])('renews a token that ends %s', async (when) => {
    const clock = fakeClock();
    const fake = await using(fakeDrive({ now: clock.now, pageSize: 1 }));
    await fake.put({ a: page('A'), b: page('B') });
    fake.intercept = ({ query }) => {
      if (query.has('pageToken') && fake.tokens.size === 1)
        when === 'early' ? fake.expireTokens() : clock.advance(3.6e6);
    };
    expect(await (await open(fake, {}, { clock })).sync()).toMatchObject({ added: 2, error: undefined });
    expect(fake.tokens.size).toBe(2);
  });

  const withKey = (change) => (fake) =>
    writeFileSync(fake.entry.credentials, JSON.stringify({ ...fake.key, ...change }));
  const answering = (path, reply) => (fake) => {
    fake.intercept = (request) => request.path.startsWith(path) && reply(request);
  };
  it.each([
    ['a missing key file', () => ({ credentials: 'none.json' }), /ENOENT.*`credentials`/],
    ['a key in the place of its path', (fake) => ({ credentials: JSON.stringify(fake.key) }), /not a path/],
    ['a key in base64', (fake) => ({ credentials: btoa(JSON.stringify(fake.key)) }), /not a path/],
    ['a bare PEM file', (fake) => writeFileSync(fake.entry.credentials, fake.key.private_key), /not JSON.*Add key/],
    ['an OAuth client file', withKey({ private_key: undefined }), /not a service account's key/],
    ['a damaged key', withKey({ private_key: 'cut' }), /damaged/],
    ['a key of another kind', withKey({ private_key: pem('ed25519') }), /no RSA key/],
    ['a revoked key', withKey({ private_key: pem('rsa', { modulusLength: 1024 }) }), /refused the key.*clock/],
    ['a garbled token', answering('/token', () => ({ body: 'ya29.abc' })), /no access token.*token_uri/],
    ['a refused token', answering('/drive', ({ headers }) => refuse(401, headers.authorization)), /refused the token/],
    ['an echoed token', answering('/drive', ({ headers }) => refuse(403, headers.authorization)), /HTTP 403/],
    ['a disabled API', answering('/drive', () => refuse(403, 'accessNotConfigured')), /enable the Google Drive API/],
    ['a wrong address', (fake) => ({ api_url: `${fake.url}/v2` }), /`api_url`/],
    ['an unknown folder', () => ({ folders: ['1Abc'] }), /"1Abc".*share each folder with newsdesk@/],
    ['a name for an id', () => ({ folders: ["Bob's files"] }), /neither the id nor the address/],
    [
      'a file for a folder',
      (fake) => ({ folders: [`https://docs.google.com/document/d/${fake.idOf('a')}/edit`] }),
      /not a folder/,
    ],
  ])('explains %s, and shows no secret', async (_, arrange, expected) => {
    const fake = await using(fakeDrive());
    await fake.put({ a: page('A') });
    const stderr = vi.spyOn(process.stderr, 'write').mockReturnValue(true);
    onTestFinished(() => stderr.mockRestore());
    const DATA_DIR = tempDir();
    const env = { DATA_DIR, LOG_LEVEL: 'debug' };
    await (await open(fake, {}, { env })).sync();
    const app = await open(fake, arrange(fake), { env });
    const results = [await app.test(), await app.sync()];
    for (const { error, remedy } of results) expect(`${error} ${remedy}`).toMatch(expected);
    expect(app.locations()).toHaveLength(1);

    const files = readdirSync(DATA_DIR, { recursive: true, withFileTypes: true }).filter((entry) => entry.isFile());
    const written = [
      JSON.stringify(results),
      stderr.mock.calls,
      files.map((file) => readFileSync(join(file.parentPath, file.name))),
    ].join();
    expect(written).toContain('Sync failed');
    for (const secret of ['ya29.', fake.key.private_key.split('\n')[5]]) expect(written.includes(secret)).toBe(false);
  });

  it('ends a sync whose key is revoked while it reads', async () => {
    const { fake, app } = await company();
    fake.set('Prices', { content: page('Prices', 'New.') });
    fake.intercept = ({ path }) => {
      fake.isRevoked ||= path.endsWith('/export');
    };
    expect(await app.sync()).toMatchObject({ documents: 3, error: expect.stringContaining('refused the key') });
  });

  it('sends no token along a redirect to another host', async () => {
    const fake = await using(fakeDrive());
    const other = await using(serve(() => ({ body: page('A') })));
    await fake.put({ a: page('A') });
    const app = await open(fake);
    for (const end of ['/export', '/token']) {
      fake.intercept = ({ path }) => path.endsWith(end) && { status: 307, headers: { location: other.url } };
      await app.sync();
    }
    expect(other.requests.map(({ method, headers }) => [method, headers.authorization])).toEqual([['GET', undefined]]);
  });
});

describe.skipIf(!EVAL_DATA)("Google's schema and recordings", () => {
  const load = (path) => readFileSync(join(EVAL_DATA, 'services/sources', path), 'utf8');

  it('fit what the connector asks for and the fake answers', async () => {
    const { fake } = await company();
    const { schemas, parameters, resources } = JSON.parse(load('schemas/drive-v3-discovery.json'), (key, value) => {
      if (key === '$ref') return `#/definitions/${value}`;
      if ((key === 'id' && typeof value === 'string') || (key === 'type' && value === 'any')) return undefined;
      return value?.type === 'object' && value.properties ? { additionalProperties: false, ...value } : value;
    });
    const ajv = new Ajv({ strict: false, validateFormats: false }).addSchema({ definitions: schemas }, 'drive');
    const calls = fake.requests.filter(({ query }) => query.has('fields'));
    expect(calls).toHaveLength(7);
    for (const { path, query, headers } of calls) {
      const method = resources.files.methods[query.has('q') ? 'list' : 'get'];
      expect(Object.keys({ ...parameters, ...method.parameters })).toEqual(expect.arrayContaining([...query.keys()]));
      const response = await fetch(`${fake.url}${path}?${query}`, {
        headers: { authorization: headers.authorization },
      });
      expect(ajv.validate(`drive${method.response.$ref}`, await response.json()), ajv.errorsText()).toBe(true);
    }
  });

  it('lists the recorded pages', async () => {
    const fake = await using(fakeDrive());
    const [first, second] = JSON.parse(load('responses/drive/documents.json')).map(({ response }) => response);
    fake.intercept = ({ path, query }) => {
      if (query.get('q')?.includes(fake.idOf('/')))
        return { json: query.get('pageToken') === first.nextPageToken ? { files: second.files } : first };
      if (path.endsWith('/export') || query.has('alt')) return { body: 'Recorded text.' };
    };
    const app = await open(fake);
    expect((await app.sync()).error).toBeUndefined();
    const texts = [...first.files, ...second.files].filter(({ mimeType }) =>
      /apps\.document|text\/plain/.test(mimeType),
    );
    const urls = app.storage.db.prepare('SELECT url FROM documents').pluck().all();
    expect(texts.length).toBeGreaterThan(5);
    expect(urls).toEqual(expect.arrayContaining(texts.map(({ webViewLink }) => webViewLink)));
  });
});
