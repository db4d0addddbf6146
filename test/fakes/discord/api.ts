import { exceedsLimits, schemaErrors } from './limits.ts';

export const TOKEN = 'discord-test-token';
export const BOT = { id: '900', username: 'Newsdesk', discriminator: '0', bot: true };

const refuse = (status, code, message) => ({ status, json: { code, message } });
const NONCE_MS = 5 * 60_000;
export const BOT_ROLE = '901';
const VIEW_CHANNEL = 1024n;
const FORUM = 15;

export const isHiddenFromBot = ({ permission_overwrites = [] }) =>
  permission_overwrites.some(({ id, deny }) => id === BOT_ROLE && BigInt(deny) & VIEW_CHANNEL);

/** Discord's REST API over the servers in `state`. A channel's `denied` lists what the bot may not do there. */
export function callApi(state, { method, path, query, authorization, body }) {
  const [, resource, id, part, partId, rest] = path.split('/');
  if (!/^(interactions|webhooks)$/.test(resource) && authorization !== `Bot ${TOKEN}`)
    return refuse(401, 0, '401: Unauthorized');
  const errors = schemaErrors(method, path, body);
  if (errors || (body && exceedsLimits(body.data ?? body)))
    return refuse(400, 50035, `Invalid Form Body ${errors ?? ''}`);

  const refusal = state.refusals.find(({ call }) => call.test(`${method} ${path}`));
  if (refusal) return refuse(refusal.status ?? 400, refusal.code, 'Refused');

  if (resource === 'channels') return onChannel(state, state.channels[id], { method, part, partId, rest, query, body });
  if (resource === 'interactions') return acknowledge(state, state.interactions.get(part), body);
  if (resource === 'webhooks') return onWebhook(state, state.interactions.get(part), method, body);
  if (resource === 'guilds' && !state.guilds[id]) return refuse(404, 10004, 'Unknown Guild');
  if (resource === 'guilds' && !part) return { json: { ...state.guild(id), channels: undefined, members: undefined } };
  if (resource === 'guilds' && part === 'threads')
    return {
      json: { threads: threadsOf(state, (one) => one.guild_id === id && !one.thread_metadata.archived), members: [] },
    };
  if (resource === 'guilds' && part === 'channels')
    return {
      json: Object.values(state.channels).filter(
        (one) => one.guild_id === id && !one.thread_metadata && !isHiddenFromBot(one),
      ),
    };
  if (resource === 'guilds' && part === 'members') {
    if (partId === BOT.id) return { json: { user: BOT, roles: [BOT_ROLE] } };
    return state.guilds[id]?.members.includes(partId)
      ? { json: { user: { id: partId }, roles: state.guilds[id].rolesOf?.[partId] ?? [] } }
      : refuse(404, 10007, 'Unknown Member');
  }
  if (resource === 'applications' && method === 'PUT') {
    state.commands = body;
    return { json: body };
  }
  if (path === '/users/@me') return { json: BOT };
  if (path === '/users/@me/channels') return { json: state.channels[20] };
  if (path === '/users/@me/guilds')
    return {
      json: Object.keys(state.guilds).map((id) => ({ id, name: `Server ${id}`, permissions: state.permissions })),
    };
  if (path === '/applications/@me') return { json: state.application };
  if (path !== '/gateway/bot') return refuse(404, 0, '404: Not Found');
  return {
    json: {
      url: state.socketUrl,
      shards: 1,
      session_start_limit: { total: 1000, remaining: 999, reset_after: 1, max_concurrency: 1 },
    },
  };
}

const threadsOf = (state, isWanted) =>
  Object.values(state.channels)
    .filter((one) => one.thread_metadata && isWanted(one))
    .map((thread) => {
      const messages = state.messages.filter(({ channel_id }) => channel_id === thread.id);
      return { ...thread, message_count: messages.length, last_message_id: messages.at(-1)?.id ?? null };
    });

/** Two to a page, the last archived first. */
function archivedThreads(state, channel, before) {
  const time = ({ thread_metadata }) => Date.parse(thread_metadata.archive_timestamp);
  const threads = threadsOf(
    state,
    (one) => one.parent_id === channel.id && one.type === 11 && one.thread_metadata.archived,
  )
    .filter((one) => !before || time(one) < Date.parse(before))
    .sort((a, b) => time(b) - time(a));
  return { json: { threads: threads.slice(0, 2), members: [], has_more: threads.length > 2 } };
}

function write(state, channel_id, body, existing) {
  if (!body.content && !body.embeds?.length) return refuse(400, 50006, 'Cannot send an empty message');
  const message = existing ?? { id: state.nextId(), channel_id, author: BOT, type: 0, mentions: [], at: state.now() };
  if (!existing) state.messages.push(message);
  state.emit('post', Object.assign(message, body));
  return { json: message };
}

function remove(state, message) {
  if (state.messages.includes(message)) state.messages.splice(state.messages.indexOf(message), 1);
  return { status: 204 };
}

function onChannel(state, channel, { method, part, partId, rest, query, body }) {
  if (!channel) return refuse(404, 10003, 'Unknown Channel');
  if (isHiddenFromBot(channel)) return refuse(403, 50001, 'Missing Access');
  const denied = (what) => (state.channels[channel.parent_id] ?? channel).denied?.includes(what);
  const forbidden = refuse(403, 50013, 'Missing Permissions');
  const messages = () => state.messages.filter((message) => message.channel_id === channel.id);
  const target = partId && messages().find((message) => message.id === partId);

  if (!part) return { json: { ...channel, last_message_id: messages().at(-1)?.id ?? null } };
  if (part === 'threads') return denied('history') ? forbidden : archivedThreads(state, channel, query.get('before'));
  if (part === 'typing') return { status: 204 };
  if (partId && !target) return refuse(404, 10008, 'Unknown Message');
  if (rest === 'threads') {
    if (channel.type !== 0) return refuse(400, 50024, 'Cannot execute action on this channel type');
    if (denied('threads')) return forbidden;
    if (!body.name || body.name.length > 100) return refuse(400, 50035, 'Invalid Form Body');
    if (state.channels[partId]) return refuse(400, 160004, 'A thread has already been created for this message');
    return { status: 201, json: state.openThread(target, body.name, { owner: BOT.id }) };
  }
  if (method === 'GET') {
    if (channel.type === FORUM) return refuse(400, 50024, 'Cannot execute action on this channel type');
    if (denied('history')) return target ? refuse(403, 50001, 'Missing Access') : { json: [] };
    const [after, before, limit] = [query.get('after'), query.get('before'), Number(query.get('limit') ?? 50)];
    if (limit > 100) return refuse(400, 50035, 'Invalid Form Body');
    const range = messages().filter(
      ({ id }) => (!after || BigInt(id) > BigInt(after)) && (!before || BigInt(id) < BigInt(before)),
    );
    // The nonce is not kept with a message, and the newest comes first.
    const shown = (message) => ({ ...state.readable(message), nonce: undefined });
    return {
      json: target ? shown(target) : (after ? range.slice(0, limit) : range.slice(-limit)).reverse().map(shown),
    };
  }
  if (method === 'PATCH') return write(state, channel.id, body, target);
  if (method === 'DELETE') return remove(state, target);

  if (channel.type === FORUM) return refuse(400, 50008, 'Cannot send messages in a non-text channel');
  if (denied(channel.parent_id ? 'send in threads' : 'send')) return forbidden;
  if (body.message_reference && denied('history'))
    return refuse(400, 160002, 'Cannot reply without permission to read message history');
  const repeated =
    body.enforce_nonce &&
    state.messages.findLast(({ nonce, at }) => nonce === body.nonce && state.now() - at < NONCE_MS);
  return repeated ? { json: repeated } : write(state, channel.id, body);
}

function acknowledge(state, interaction, body) {
  if (!interaction) return refuse(404, 10062, 'Unknown interaction');
  if (interaction.response) return refuse(400, 40060, 'Interaction has already been acknowledged.');
  interaction.response = body;
  state.emit('ack', interaction);
  return { status: 204 };
}

function onWebhook(state, interaction, method, body) {
  if (!interaction?.response || interaction.expired) return refuse(404, 10015, 'Unknown Webhook');
  if (method === 'DELETE') {
    interaction.isDeleted = true;
    return remove(state, interaction.original);
  }
  if (method === 'PATCH' && interaction.isDeleted) return refuse(404, 10008, 'Unknown Message');
  const isPrivate = (method === 'PATCH' ? interaction.response.data?.flags : body.flags) & 64;
  if (isPrivate) {
    state.ephemeral.push(body);
    return { json: { ...body, id: state.nextId() } };
  }
  const result = write(state, interaction.channel, body, method === 'PATCH' ? interaction.original : undefined);
  if (method === 'PATCH' && !result.status) interaction.original = result.json;
  return result;
}
