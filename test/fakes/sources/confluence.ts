import { marked } from 'marked';
import { serve } from '../server.ts';

const [EMAIL, TOKEN] = ['bot@acme.example', 'confluence-token-0123456789'];
const GATEWAY = '/ex/confluence/11111111-2222-3333-4444-555555555555/wiki';
const LONG_AGO = '2020-01-02T03:04:05.000Z';

const refuse = (status, message) => ({ status, json: { statusCode: status, message } });

const toStorage = (markdown) =>
  marked
    .parse(markdown, { async: false })
    .replace(/<pre><code[^>]*>([\s\S]*?)<\/code><\/pre>/g, (_, code) => {
      const entities = { lt: '<', gt: '>', quot: '"', '#39': "'", amp: '&' };
      const text = code.replace(/&(lt|gt|quot|#39|amp);/g, (_, name) => entities[name]);
      return `<ac:structured-macro ac:name="code"><ac:plain-text-body><![CDATA[${text}]]></ac:plain-text-body></ac:structured-macro>`;
    })
    .replace(/<(br|hr)>/g, '<$1 />');

/**
 * Confluence with the spaces ENG and OPS. `edition` is "cloud", "scoped" (Cloud with a token that works only at the
 * gateway's path) or "dataCenter". It sends at most `maxLimit` results at once.
 *
 * `put` takes the properties of its pages as a second argument, and `set` changes them without a new version: `space`,
 * `parent` (a slug), `type`, `status`, `storage`, `restricted` ("user" or "group"), `isHidden` (from the token),
 * and `isUnindexed` (the search lags). `state.intercept(request)` may answer in the fake's place.
 */
export async function fakeConfluence({ edition = 'cloud', maxLimit = 100 } = {}) {
  const isCloud = edition !== 'dataCenter';
  const context = isCloud ? '/wiki' : '/confluence';
  const prefix = edition === 'scoped' ? GATEWAY : context;
  const [bySlug, byId] = [new Map(), new Map()];
  const state = { spaces: ['ENG', 'OPS'], isRevoked: false, expandsRestrictions: true, omitsHidden: false };
  let [bodyReads, lastId] = [0, 1000];

  const site = () => server.url + context;
  const webui = ({ space, id, title }) =>
    isCloud
      ? `/spaces/${space}/pages/${id}/${encodeURIComponent(title).replaceAll('%20', '+')}`
      : `/pages/viewpage.action?pageId=${id}`;
  const above = ({ parent }) => (bySlug.has(parent) ? [...above(bySlug.get(parent)), bySlug.get(parent)] : []);
  const shownAbove = (page) => above(page).filter(({ isHidden }) => !(isHidden && state.omitsHidden));
  const canView = (page) => page && !page.isHidden && state.spaces.includes(page.space);
  const pagesIn = (key) => [...byId.values()].filter((one) => one.space === key && one.type === 'page' && canView(one));

  function restriction({ restricted }) {
    const list = (kind, one) => {
      const results = restricted === kind ? [one] : [];
      return { results, start: 0, limit: 100, size: results.length };
    };
    const [user, group] = [{ type: 'known' }, { type: 'group', name: 'leads', id: 'g1' }];
    const restrictions = { user: list('user', user), group: list('group', group) };
    return { operation: 'read', restrictions, _expandable: {}, _links: {} };
  }

  function body({ storage }) {
    bodyReads++;
    return { storage: { representation: 'storage', value: storage } };
  }

  const v1 = (page, expand = '') => ({
    ...{ id: page.id, type: page.type, status: page.status, title: page.title, _links: { webui: webui(page) } },
    ...(expand.includes('version') && { version: { number: page.version, when: LONG_AGO, minorEdit: false } }),
    ...(expand.includes('ancestors') && { ancestors: shownAbove(page).map((one) => v1(one)) }),
    ...(expand.includes('body.storage') && { body: body(page) }),
    restrictions: state.expandsRestrictions && expand.includes('restrictions.read') ? { read: restriction(page) } : {},
  });

  const v2 = (page, query) => ({
    ...{ id: page.id, status: page.status, title: page.title, _links: { webui: webui(page) } },
    parentId: bySlug.get(page.parent)?.id ?? null,
    parentType: bySlug.get(page.parent)?.type ?? null,
    version: { number: page.version, createdAt: LONG_AGO },
    body: query.get('body-format') === 'storage' ? body(page) : {},
  });

  /** Cloud pages by cursor. Data Center pages by `start`, which it under-counts in its link. */
  function batch(all, path, query, format) {
    const start = isCloud ? Number(atob(query.get('cursor') ?? '')) : Number(query.get('start'));
    const limit = Math.min(Number(query.get('limit') ?? 25), maxLimit);
    const results = all.slice(start, start + limit).map(format);
    const next = new URLSearchParams(query);
    if (isCloud) next.set('cursor', btoa(`${start + limit}`));
    else next.set('start', `${start + 1}`);
    const _links = { base: site(), ...(start + limit < all.length && { next: `${path}?${next}` }) };
    return { json: { results, start, limit, size: results.length, _links } };
  }

  function answer(path, query, isKnown) {
    const [, id, rest] = /^\/(?:rest\/api\/content|api\/v2\/pages)\/(\d+)(.*)$/.exec(path) ?? [];
    const page = isKnown && canView(byId.get(id)) && byId.get(id);
    if (path === '/rest/api/user/current')
      return edition === 'scoped'
        ? refuse(401, 'Unauthorized; scope does not match')
        : { json: { type: isKnown ? 'known' : 'anonymous' } };
    if (path === '/rest/api/content/search') {
      const [, key] = /^space="((?:[^"\\]|\\.)*)" and type=page$/.exec(query.get('cql')) ?? [];
      if (!key) return refuse(400, 'Could not parse cql');
      const found = isKnown ? pagesIn(key).filter((one) => one.status === 'current' && !one.isUnindexed) : [];
      return batch(found, path, query, (one) => v1(one, query.get('expand') ?? ''));
    }
    if (page && rest === '/restriction/byOperation/read') return { json: restriction(page) };
    if (!isCloud) {
      const key = state.spaces.find((one) => path === `/rest/api/space/${one}`);
      if (key && isKnown) return { json: { key } };
      if (page && path === `/rest/api/content/${id}`) return { json: v1(page, query.get('expand') ?? '') };
      return refuse(404, 'Not found');
    }
    if (path === `/rest/api/content/${id}`) return refuse(410, 'This endpoint has been removed');
    if (path === '/api/v2/spaces') {
      const keys = state.spaces.filter((key) => query.get('keys')?.split(',').includes(key) ?? true);
      return { json: { results: keys.map((key) => ({ id: `${Number.parseInt(key, 36)}`, key })), _links: {} } };
    }
    const key = state.spaces.find((one) => path === `/api/v2/spaces/${Number.parseInt(one, 36)}/pages`);
    if (key) {
      const found = pagesIn(key).filter(({ status }) => (query.get('status') ?? 'current,archived').includes(status));
      return batch(found, context + path, query, (one) => v2(one, query));
    }
    if (page && rest === '/ancestors')
      return { json: { results: shownAbove(page).map(({ id, type }) => ({ id, type })) } };
    if (page && !rest) return { json: v2(page, query) };
    return { status: 404, json: { errors: [{ status: 404, code: 'NOT_FOUND', title: 'Not Found' }] } };
  }

  const server = await serve((request) => {
    const { path, query, headers } = request;
    const instead = state.intercept?.(request);
    if (instead) return instead;
    const [, start, rest] = /^(.*?)(\/(?:rest\/api|api\/v2)\/.*)$/.exec(path) ?? [];
    if (!rest) {
      const page = byId.get(query.get('pageId') ?? /\/pages\/(\d+)/.exec(path)?.[1]);
      return page && path.startsWith(context) ? { body: page.title } : { status: 404, body: 'Page Not Found' };
    }
    if (start !== prefix && start !== context) return { status: 404, body: '<html>Page Not Found</html>' };
    const expected = isCloud ? `Basic ${btoa(`${EMAIL}:${TOKEN}`)}` : `Bearer ${TOKEN}`;
    const isKnown = !state.isRevoked && start === prefix && headers.authorization === expected;
    return isCloud && !isKnown ? { status: 401, body: 'Unauthorized' } : answer(rest, query, isKnown);
  });

  return {
    ...server,
    state,
    entry: {
      type: 'confluence',
      url: server.url + prefix,
      ...(isCloud && { email: EMAIL }),
      token: TOKEN,
      spaces: ['ENG'],
    },
    async put(pages, properties = {}) {
      for (const [slug, markdown] of Object.entries(pages)) {
        const [, title, text] = /^# (.*)\n*([\s\S]*)$/.exec(markdown);
        const page = bySlug.get(slug) ?? {
          id: `${++lastId}`,
          version: 0,
          space: 'ENG',
          type: 'page',
          status: 'current',
        };
        Object.assign(page, { title, storage: toStorage(text), version: page.version + 1 }, properties);
        bySlug.set(slug, page);
        byId.set(page.id, page);
      }
    },
    set: (slug, properties) => void Object.assign(bySlug.get(slug), properties),
    async remove(slug) {
      byId.delete(bySlug.get(slug).id);
      bySlug.delete(slug);
    },
    linkOf: (slug) => site() + webui(bySlug.get(slug)),
    get bodyReads() {
      return bodyReads;
    },
  };
}
