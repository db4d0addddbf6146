import { EventEmitter } from 'node:events';
import { WebSocketServer } from 'ws';
import { serve } from '../server.ts';
import { BOT, BOT_ROLE, callApi, isHiddenFromBot, TOKEN } from './api.ts';
import { visibleText } from './limits.ts';

/** The application's flag for the switch in the portal, and the intent that a session may then ask for. */
export const MESSAGE_CONTENT_SWITCH = 1 << 19;
const MESSAGE_CONTENT = 32768;
/** View, send, embed, read history, open threads and send in them. */
const PERMISSIONS = '309237730304';
const MANAGE_CHANNELS = '16';
const VIEW_CHANNEL = '1024';

/** Discord with its gateway. It emits "post" for each message that the bot writes or changes, and "ack". */
export async function fakeDiscord({ now = Date.now, heartbeatMs = 41_250 } = {}) {
  let sequence = 0;
  const sessions = new Map();
  const files = new Map();
  const fake = Object.assign(new EventEmitter(), {
    guilds: { 100: { members: ['1', '2'] } },
    channels: {
      10: { id: '10', type: 0, guild_id: '100', name: 'general' },
      11: { id: '11', type: 0, guild_id: '100', name: 'people-ops' },
      20: { id: '20', type: 1, recipients: [{ id: '1', username: 'user1' }] },
    },
    permissions: PERMISSIONS,
    application: { id: BOT.id, name: BOT.username, flags: 0, bot_public: false },
    /** As `{ call, code, status? }`, where `call` is a pattern of "METHOD path". */
    refusals: [],
    /** Those of each session so far. */
    intents: [],
    messages: [],
    ephemeral: [],
    interactions: new Map(),
    calls: [],
    /** Patterns of "METHOD path" whose next call takes effect and then loses its response. */
    loseResponseOf: [],
    now,
    nextId: () => String(((BigInt(now()) - 1420070400000n) << 22n) + BigInt(++sequence)),
    /** Without Message Content, most of what people write is blank. The switch opens REST; a session needs the intent. */
    readable(message, hasContent = fake.application.flags & MESSAGE_CONTENT_SWITCH) {
      if (hasContent) return message;
      const visible =
        message.author.id === BOT.id || !message.guild_id || message.mentions.some(({ id }) => id === BOT.id);
      const repliedTo = message.message_reference?.message_id;
      const answersCommand =
        repliedTo && [...fake.interactions.values()].some(({ original }) => original?.id === repliedTo);
      return visible && (!answersCommand || message.content.includes(`<@${BOT.id}>`))
        ? message
        : { ...message, content: '', embeds: [], attachments: [] };
    },
    openThread({ id, channel_id }, name = 'thread', { isPrivate = false, owner = '1' } = {}) {
      const thread_metadata = {
        archived: false,
        locked: false,
        auto_archive_duration: 1440,
        archive_timestamp: new Date().toISOString(),
      };
      fake.channels[id] = {
        id,
        type: isPrivate ? 12 : 11,
        guild_id: fake.channels[channel_id].guild_id,
        parent_id: channel_id,
        owner_id: owner,
        name,
        thread_metadata,
      };
      dispatch('THREAD_CREATE', fake.channels[id]);
      return fake.channels[id];
    },
  });

  const server = await serve(({ method, path: full, query, headers, body: raw }, response) => {
    const path = decodeURIComponent(full).replace('/api/v10', '');
    if (path.startsWith('/attachments/')) return { body: files.get(path) };
    const body = raw ? JSON.parse(raw) : undefined;
    const result = callApi(fake, { method, path, query, authorization: headers.authorization, body });
    fake.calls.push({ method, path, body, error: result.status >= 400 ? result.json : undefined });
    if (fake.holdResponses && path.endsWith('/messages') && method === 'POST') return undefined;
    const lost = fake.loseResponseOf.findIndex((pattern) => pattern.test(`${method} ${path}`));
    if (lost < 0) return result;
    fake.loseResponseOf.splice(lost, 1);
    return void response.destroy();
  });
  const socketUrl = server.url.replace('http', 'ws');

  function emit(session, t, d) {
    const frame = JSON.stringify({ op: 0, s: session.frames.length + 1, t, d });
    session.frames.push(frame);
    if (!session.socket.silent) session.socket.send(frame, () => {});
  }

  /** Every session gets every event, and one that is away gets it when it resumes. */
  function dispatch(t, d) {
    for (const session of sessions.values())
      emit(session, t, t === 'MESSAGE_CREATE' ? fake.readable(d, session.intents & MESSAGE_CONTENT) : d);
  }

  const guild = (id) => ({
    id,
    name: `Server ${id}`,
    owner_id: fake.guilds[id].owner ?? '1',
    unavailable: false,
    member_count: 3,
    joined_at: new Date().toISOString(),
    roles: [
      { id, name: '@everyone', permissions: VIEW_CHANNEL, position: 0, colors: {} },
      {
        id: BOT_ROLE,
        name: 'Newsdesk',
        permissions: fake.permissions,
        position: 1,
        managed: true,
        tags: { bot_id: BOT.id },
        colors: {},
      },
      ...(fake.guilds[id].roles ?? []).map((role) => ({ permissions: '0', position: 2, colors: {}, ...role })),
    ],
    members: [{ user: BOT, roles: [BOT_ROLE], joined_at: new Date().toISOString() }],
    channels: Object.values(fake.channels)
      .filter((channel) => channel.guild_id === id && !channel.thread_metadata)
      .map((channel) => (isHiddenFromBot(channel) ? { ...channel, name: '___hidden___', flags: 1 << 17 } : channel)),
  });

  const sockets = new WebSocketServer({ server: server.server });
  sockets.on('connection', (socket) => {
    socket.on('error', () => {});
    socket.on('close', (code) => code <= 1001 && sessions.delete(socket.session));
    socket.on('message', (data) => {
      const { op, d } = JSON.parse(data);
      if (op === 1 && !socket.silent) socket.send(JSON.stringify({ op: 11 }));
      if (op === 6) {
        const session = sessions.get(d.session_id);
        if (!session) return socket.send(JSON.stringify({ op: 9, d: false }));
        Object.assign(session, { socket })
          .frames.slice(d.seq)
          .map((frame) => socket.send(frame));
        socket.session = d.session_id;
        emit(session, 'RESUMED', {});
      }
      if (op !== 2) return;
      if (d.token !== TOKEN) return socket.close(4004);
      if (d.intents & MESSAGE_CONTENT && !(fake.application.flags & MESSAGE_CONTENT_SWITCH)) return socket.close(4014);
      const session = { socket, frames: [], intents: d.intents };
      fake.intents.push(d.intents);
      socket.session = fake.nextId();
      sessions.set(socket.session, session);
      const guilds = Object.keys(fake.guilds).map((id) => ({ id, unavailable: true }));
      emit(session, 'READY', {
        v: 10,
        user: BOT,
        guilds,
        session_id: socket.session,
        resume_gateway_url: socketUrl,
        application: { id: BOT.id, flags: 0 },
      });
      for (const { id } of guilds) emit(session, 'GUILD_CREATE', guild(id));
    });
    socket.send(JSON.stringify({ op: 10, d: { heartbeat_interval: heartbeatMs } }));
  });

  const person = (id) => ({ id, username: `user${id}`, discriminator: '0' });

  /** A person writes, in `thread` if one is given. */
  function say(content, { channel = '10', thread, user = '1', replyTo, ...more } = {}) {
    const { id: channel_id, guild_id, type } = fake.channels[thread ?? channel];
    const message = {
      id: fake.nextId(),
      channel_id,
      guild_id,
      author: person(user),
      member: guild_id && { roles: [], joined_at: new Date().toISOString() },
      content,
      type: replyTo ? 19 : 0,
      message_reference: replyTo && { message_id: replyTo, channel_id },
      mentions: content.includes(`<@${BOT.id}>`) || replyTo ? [BOT] : [],
      mention_roles: [...content.matchAll(/<@&(\d+)>/g)].map((match) => match[1]),
      timestamp: new Date(now()).toISOString(),
      ...more,
    };
    fake.messages.push(message);
    dispatch('MESSAGE_CREATE', message);
    return { ...message, thread: type === 0 ? message.id : channel_id };
  }

  function interact(type, data, { channel = '10', user = '1', canManage = true, ...more } = {}) {
    const { guild_id, type: channelType } = fake.channels[channel];
    const interaction = { id: fake.nextId(), channel };
    fake.interactions.set(`token-${interaction.id}`, interaction);
    const member = { user: person(user), roles: [], permissions: canManage ? MANAGE_CHANNELS : '0' };
    dispatch('INTERACTION_CREATE', {
      id: interaction.id,
      application_id: BOT.id,
      token: `token-${interaction.id}`,
      type,
      data,
      guild_id,
      context: guild_id ? 0 : channelType === 1 ? 1 : 2,
      channel: fake.channels[channel],
      channel_id: channel,
      ...(guild_id ? { member } : { user: person(user) }),
      app_permissions: fake.permissions,
      entitlements: [],
      authorizing_integration_owners: {},
      ...more,
    });
    return interaction;
  }

  /** Fills in a registered command's options with the words of `line`; the last option takes all that remain. */
  function commandData(line) {
    const [name, ...words] = line.slice(1).split(' ');
    const fill = (options) => {
      if (options[0]?.type === 1) {
        const subcommand = options.find((option) => option.name === words[0]);
        words.shift();
        return [{ type: 1, name: subcommand.name, options: fill(subcommand.options) }];
      }
      const free = options.filter(({ type }) => type === 3);
      const values = free.map((_, i) => (i === free.length - 1 ? words.slice(i).join(' ') : words[i]));
      if (options[0]?.type === 4 && words[0]) return [{ type: 4, name: options[0].name, value: Number(words[0]) }];
      return free.flatMap(({ name }, i) => (values[i] ? { type: 3, name, value: values[i] } : []));
    };
    return { id: '1', type: 1, name, options: fill(fake.commands.find((command) => command.name === name).options) };
  }

  const posts = () => fake.messages.filter(({ author }) => author.id === BOT.id);
  const open = () => [...sockets.clients].filter((socket) => socket.session);

  return Object.assign(fake, server, {
    socketUrl,
    env: { DISCORD_TOKEN: TOKEN, DISCORD_API_URL: `${server.url}/api` },
    connections: () => (fake.commands ? open().length : 0),
    dropConnections: () => open().map((socket) => socket.terminate()),
    closeConnections: (code) => open().map((socket) => socket.close(code)),
    silenceConnections: () => open().map((socket) => Object.assign(socket, { silent: true })),
    join(id, channel) {
      fake.guilds[id] = { members: ['3'] };
      fake.channels[channel] = { id: channel, type: 0, guild_id: id, name: 'general' };
      dispatch('GUILD_CREATE', guild(id));
    },
    dispatch,
    guild,
    say,
    addForum(id) {
      fake.channels[id] = { id, type: 15, guild_id: '100', name: 'help', available_tags: [] };
      dispatch('CHANNEL_CREATE', fake.channels[id]);
    },
    /** Opens a forum post, whose first message has the id of its thread. */
    postInForum(forum, title, text) {
      const { id } = fake.openThread({ id: fake.nextId(), channel_id: forum }, title);
      return say(text, { thread: id, id });
    },
    /** Creates a private channel with the bot in it, or makes one private, for exactly these members and the owner. */
    makePrivate(id, members, name = fake.channels[id]?.name ?? 'private') {
      const { guild_id = '100', type = 0 } = fake.channels[id] ?? {};
      const permission_overwrites = [
        { id: guild_id, type: 0, allow: '0', deny: VIEW_CHANNEL },
        ...[BOT.id, ...members].map((user) => ({ id: user, type: 1, allow: VIEW_CHANNEL, deny: '0' })),
      ];
      const event = fake.channels[id] ? 'CHANNEL_UPDATE' : 'CHANNEL_CREATE';
      fake.channels[id] = { id, type, guild_id, name, permission_overwrites };
      dispatch(event, fake.channels[id]);
    },
    /** Returns the file as a message lists it. */
    upload(filename, content, content_type = 'text/plain; charset=utf-8') {
      const path = `/attachments/${fake.nextId()}`;
      files.set(path, content);
      return { id: fake.nextId(), filename, content_type, size: content.length, url: server.url + path };
    },
    mention: (text, options) => say(`<@${BOT.id}> ${text}`, options),
    interact,
    command: (line, options) => interact(2, commandData(line), options),
    press(post, label, options) {
      const { custom_id } = post.components
        .flatMap((row) => row.components)
        .find((button) => button.label.includes(label));
      return interact(3, { component_type: 2, custom_id }, { channel: post.channel_id, message: post, ...options });
    },
    posts,
    /** What the bot's messages show, in one thread or channel, or everywhere. */
    texts: (channel) =>
      posts()
        .filter((post) => !channel || post.channel_id === channel)
        .map(visibleText),
    privateTexts: () => fake.ephemeral.map(visibleText),
    async close() {
      for (const socket of sockets.clients) socket.terminate();
      await server.close();
    },
  });
}
