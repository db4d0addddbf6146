import { createHash, randomUUID } from 'node:crypto';
import { marked } from 'marked';
import { serve } from '../server.ts';

const TOKEN = 'ntn_fake0123456789abcdefghijklmnopqrstuvwxyz';
const LONG_AGO = Date.parse('2024-01-01T00:00:00Z');
const MINUTE = 60_000;

export const richText = (text) => (text ? [{ type: 'text', text: { content: text }, plain_text: text }] : []);
const hexOf = (slug) => createHash('md5').update(slug).digest('hex');
const idOf = (slug) => hexOf(slug).replace(/^(.{8})(.{4})(.{4})(.{4})/, '$1-$2-$3-$4-');
const refuse = (status, code, message, headers = {}) => ({
  status,
  headers,
  json: { object: 'error', status, code, message, request_id: randomUUID() },
});
const notFound = () => refuse(404, 'object_not_found', 'Could not find it. Make sure that it is shared.');

/** Ordinary Markdown as Notion's: a line for each block, tabs for nesting and tags for tables. */
function toNotionLines(tokens) {
  return tokens.flatMap((token) => {
    if (token.type === 'space') return [];
    if (token.type === 'code') return [`\`\`\`${token.lang ?? ''}`, ...token.text.split('\n'), '```'];
    if (token.type === 'blockquote') return `> ${token.text.replace(/\n+/g, '<br>')}`;
    if (token.type === 'table') {
      const row = (cells) => ['<tr>', ...cells.map(({ text }) => `<td>${text}</td>`), '</tr>'];
      return ['<table header-row="true">', ...[token.header, ...token.rows].flatMap(row), '</table>'];
    }
    if (token.type !== 'list') return token.raw.trim().replaceAll('\n', ' ');
    return token.items.flatMap((item, i) => {
      const [first = '', ...rest] = toNotionLines(item.tokens);
      return [`${token.ordered ? `${i + 1}.` : '-'} ${first}`, ...rest.map((line) => `\t${line}`)];
    });
  });
}

/**
 * Notion's API. `set(slug, fields)` makes or changes an item: `kind` (page, database or block), `title`, `parent` (a slug),
 * `body` (Notion's Markdown), `properties`, `edited`, `unknown` (the slugs of blocks left out of the body), `isTrashed`,
 * `isUnsearchable` and `status` (a refusal of every request for it). `limits` makes lists short and throttles requests.
 */
export async function fakeNotion() {
  const items = new Map();
  const limits = { pageSize: 100, results: 10_000, throttleEvery: 0 };
  let [bodyReads, edits, calls] = [0, 0, 0];

  const linkOf = (slug) => `${server.url}/p/${hexOf(slug)}`;
  const sourceIdOf = ({ slug }) => idOf(`${slug} source`);

  function parentOf({ parent }) {
    if (!parent) return { type: 'workspace', workspace: true };
    const above = items.get(idOf(parent));
    if (above?.kind === 'database')
      return { type: 'data_source_id', data_source_id: sourceIdOf(above), database_id: above.id };
    const type = `${above?.kind ?? 'page'}_id`;
    return { type, [type]: idOf(parent) };
  }

  function toJson(item) {
    const { kind, id, slug, title, edited, isTrashed = false, properties } = item;
    const last_edited_time = new Date(edited - (edited % MINUTE)).toISOString();
    const common = {
      object: kind,
      id,
      parent: parentOf(item),
      last_edited_time,
      in_trash: isTrashed,
      url: linkOf(slug),
    };
    if (kind === 'database')
      return { ...common, title: richText(title), data_sources: [{ id: sourceIdOf(item), name: title }] };
    const name = { [properties ? 'Name' : 'title']: { id: 'title', type: 'title', title: richText(title) } };
    return { ...common, properties: { ...properties, ...name } };
  }

  const toDataSource = (item) => ({
    object: 'data_source',
    id: sourceIdOf(item),
    parent: { type: 'database_id', database_id: item.id },
  });

  function list(isListed, { page_size = 100, start_cursor }) {
    const all = [...items.values()].filter((item) => !item.isTrashed && isListed(item));
    const found = all.slice(0, limits.results);
    const start = start_cursor === undefined ? 0 : found.findIndex(({ id }) => id === start_cursor);
    if (page_size > 100 || start < 0) return refuse(400, 'validation_error', 'body failed validation.');
    const end = start + Math.min(page_size, limits.pageSize);
    const next_cursor = found[end]?.id ?? null;
    const results = found.slice(start, end).map((item) => (item.kind === 'page' ? toJson(item) : toDataSource(item)));
    const cut = !next_cursor && all.length > found.length && { request_status: { type: 'incomplete' } };
    return { json: { object: 'list', results, next_cursor, has_more: !!next_cursor, ...cut } };
  }

  function markdown({ id, body = '', unknown = [] }) {
    bodyReads++;
    const signed = body.replaceAll('SIGNATURE', randomUUID());
    const rest = { truncated: unknown.length > 0, unknown_block_ids: unknown.map(idOf) };
    return { json: { object: 'page_markdown', id, markdown: signed, ...rest } };
  }

  const server = await serve(({ method, path, headers, body }) => {
    if (path.startsWith('/p/')) return { body: 'A Notion page' };
    if (!path.startsWith('/v1/')) return refuse(400, 'invalid_request_url', 'Invalid request URL.');
    if (headers.authorization !== `Bearer ${fake.token}`) return refuse(401, 'unauthorized', 'API token is invalid.');
    if (!headers['notion-version']) return refuse(400, 'missing_version', 'Notion-Version header is missing.');
    if (limits.throttleEvery && ++calls % limits.throttleEvery === 0) {
      const [status, code] = calls % (2 * limits.throttleEvery) ? [429, 'rate_limited'] : [529, 'service_overload'];
      return refuse(status, code, 'Slow down.', { 'retry-after': '90' });
    }
    const [, , collection, id, action = ''] = path.split('/');
    const route = `${method} ${collection} ${action}`.trim();
    const input = headers['content-type'] === 'application/json' ? JSON.parse(body) : {};
    if (route === 'GET users') return { json: { object: 'user', id: idOf('bot'), type: 'bot', bot: {} } };
    if (route === 'POST search') {
      const kinds = { page: ['page'], data_source: ['database'], all: ['page', 'database'] }[
        input.filter?.value ?? 'all'
      ];
      if (!kinds) return refuse(400, 'validation_error', 'body.filter.value failed validation.');
      return list((item) => kinds.includes(item.kind) && !item.isUnsearchable, input);
    }
    const item =
      collection === 'data_sources'
        ? [...items.values()].find((one) => one.kind === 'database' && sourceIdOf(one) === id)
        : items.get(id);
    if (!item) return notFound();
    if (item.status)
      return refuse(item.status, item.status === 403 ? 'restricted_resource' : 'validation_error', 'No.');
    if (route === 'POST data_sources query') return list(({ parent }) => parent === item.slug, input);
    if (route === 'GET pages markdown') return markdown(item);
    return route === `GET ${item.kind}s` ? { json: toJson(item) } : notFound();
  });

  function set(slug, fields) {
    const id = idOf(slug);
    items.set(id, { kind: 'page', id, slug, title: slug, edited: LONG_AGO, ...items.get(id), ...fields });
  }

  const fake = {
    ...server,
    entry: { type: 'notion', token: TOKEN, api_url: server.url },
    token: TOKEN,
    limits,
    set,
    idOf,
    linkOf,
    async put(pages) {
      const edited = LONG_AGO + ++edits * MINUTE;
      for (const [slug, text] of Object.entries(pages)) {
        const [heading, ...tokens] = marked.lexer(text);
        set(slug, { title: heading.text, body: toNotionLines(tokens).join('\n'), edited });
      }
    },
    remove: async (slug) => void items.delete(idOf(slug)),
    get bodyReads() {
      return bodyReads;
    },
  };
  return fake;
}
