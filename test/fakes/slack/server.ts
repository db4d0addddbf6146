import { randomUUID } from 'node:crypto';
import { EventEmitter } from 'node:events';
import { WebSocketServer } from 'ws';
import { serve } from '../server.ts';
import { APP_TOKEN, BOT_TOKEN, callApi } from './api.ts';
import { objection, visibleText } from './limits.ts';

const GRANTED =
  'app_mentions:read,files:read,chat:write,commands,channels:history,groups:history,im:history,mpim:history,channels:read,groups:read,mpim:read,users:read,reactions:write';

/** A Slack workspace with Socket Mode. It emits "post" for each message that the bot writes or changes, and "ack". */
export async function fakeSlack({ now = Date.now } = {}) {
  let sequence = 0;
  const unacknowledged = new Map();
  const responseUrls = new Map();
  const fake = Object.assign(new EventEmitter(), {
    channels: {
      C1: { name: 'general', is_member: true },
      C2: { name: 'people-ops', is_member: true },
      CAWAY: { name: 'away', is_member: false },
      D1: { is_im: true, is_member: true },
    },
    users: {
      U1: { team_id: 'T1', name: 'one', tz: 'America/Chicago' },
      U2: { team_id: 'T1', name: 'two', tz: 'Europe/Paris' },
    },
    missingScopes: [],
    /** The error with which each of these methods is refused, or under `blocks` any call with blocks. */
    refusals: {},
    appIdOfAppToken: 'A1',
    /** The timestamps of the messages that have the bot's reaction. */
    reactions: new Set(),
    deleted: new Set(),
    files: {},
    pageSize: 1000,
    messages: [],
    ephemeral: [],
    calls: [],
    acks: [],
    /** Methods whose next call takes effect and then loses its response. */
    loseResponseOf: [],
    nextTs: () => `${Math.floor(now() / 1000)}.${String(++sequence).padStart(6, '0')}`,
    changed: (message) => fake.emit('post', message),
  });

  function respondByUrl(id, body) {
    const use = responseUrls.get(id);
    if (!use || ++use.count > 5) return { status: 404, body: 'used_url' };
    // After a slash command, neither this nor `replace_original` removes anything.
    if (body.delete_original) return { body: 'ok' };
    if (objection('chat.postMessage', { ...body, channel: use.channel }))
      return { status: 400, body: 'invalid_blocks' };
    const message = { ...body, channel: use.channel, user: use.user };
    if (body.response_type === 'in_channel') fake.messages.push({ ...message, ts: fake.nextTs(), bot_id: 'BBOT' });
    else fake.ephemeral.push(message);
    fake.changed(message);
    return { body: 'ok' };
  }

  const server = await serve(({ path, headers, body }, response) => {
    if (path.startsWith('/files/')) {
      const file = fake.files[path.slice(7)];
      // A refused download is the sign-in page, with status 200.
      return headers.authorization === `Bearer ${BOT_TOKEN}` && !fake.missingScopes.includes('files:read')
        ? { headers: { 'content-type': file.mimetype }, body: file.content }
        : { headers: { 'content-type': 'text/html' }, body: '<html><title>Slack</title>Sign in</html>' };
    }
    if (path.startsWith('/respond/')) return respondByUrl(path.slice(9), JSON.parse(body));
    const method = path.replace('/api/', '');
    const { token, ...args } = Object.fromEntries(new URLSearchParams(body));
    for (const name of ['blocks', 'metadata']) if (args[name]) args[name] = JSON.parse(args[name]);
    const json = callApi(fake, method, args, headers.authorization?.replace('Bearer ', '') ?? token);
    fake.calls.push({ method, args, error: json.error });
    if (fake.holdResponses && method === 'chat.postMessage') return undefined;
    if (fake.loseResponseOf.includes(method)) {
      fake.loseResponseOf.splice(fake.loseResponseOf.indexOf(method), 1);
      return void response.destroy();
    }
    return {
      json,
      headers: {
        'x-oauth-scopes': GRANTED.split(',')
          .filter((scope) => !fake.missingScopes.includes(scope))
          .join(),
      },
    };
  });

  const sockets = new WebSocketServer({ server: server.server });
  const open = () => [...sockets.clients].filter((socket) => socket.readyState === socket.OPEN && !socket.isPaused);
  // Slack picks any one connection, and sends again what was not acknowledged.
  const transmit = (envelope) => open()[Math.floor(Math.random() * open().length)]?.send(JSON.stringify(envelope));
  const retry = () => {
    for (const envelope of unacknowledged.values())
      transmit({ ...envelope, retry_attempt: 1, retry_reason: 'timeout' });
  };
  sockets.on('connection', (socket) => {
    socket.on('error', () => {});
    socket.on('close', retry);
    socket.on('message', (data) => {
      const ack = JSON.parse(data);
      unacknowledged.delete(ack.envelope_id);
      fake.acks.push(ack);
      if (ack.payload?.text) fake.ephemeral.push(ack.payload);
      fake.emit('ack', ack);
    });
    socket.send(
      JSON.stringify({ type: 'hello', num_connections: sockets.clients.size, connection_info: { app_id: 'A1' } }),
    );
    retry();
  });

  function send(type, payload) {
    const envelope = { envelope_id: randomUUID(), type, payload, accepts_response_payload: type !== 'events_api' };
    if (type === 'events_api') unacknowledged.set(envelope.envelope_id, envelope);
    transmit(envelope);
    return envelope.envelope_id;
  }

  const event = (event, more) =>
    send('events_api', {
      type: 'event_callback',
      team_id: 'T1',
      api_app_id: 'A1',
      event_id: `Ev${++sequence}`,
      authorizations: [{ team_id: 'T1', user_id: 'UBOT', is_bot: true }],
      event,
      ...more,
    });

  function responseUrl(channel, user) {
    const id = randomUUID();
    responseUrls.set(id, { count: 0, channel, user });
    return `${fake.responseBase ?? server.url}/respond/${id}`;
  }

  /** A person writes. A mention arrives twice, as `app_mention` and as `message`. */
  function say(text, { channel = 'C1', thread, user = 'U1', ...more } = {}) {
    const message = { channel, ts: fake.nextTs(), thread_ts: thread, user, team: 'T1', text, ...more };
    // An event with a file does not say from which organisation it comes.
    if (message.files) message.team = message.user_team = undefined;
    fake.messages.push(message);
    const { is_im, is_ext_shared } = fake.channels[channel];
    const outer = { is_ext_shared_channel: Boolean(is_ext_shared) };
    const mention = text.includes('<@UBOT>') && !is_im && event({ ...message, type: 'app_mention' }, outer);
    const plain = event({ ...message, type: 'message', channel_type: is_im ? 'im' : 'channel' }, outer);
    return { ...message, id: message.ts, thread: thread ?? message.ts, envelope: mention || plain };
  }

  const posts = () => fake.messages.filter(({ bot_id }) => bot_id === 'BBOT');

  return Object.assign(fake, server, {
    socketUrl: server.url.replace('http', 'ws'),
    env: { SLACK_BOT_TOKEN: BOT_TOKEN, SLACK_APP_TOKEN: APP_TOKEN, SLACK_API_URL: `${server.url}/api` },
    /** The connections that are open stop answering pings, without closing. */
    silenceConnections: () => open().map((socket) => socket.pause()),
    connections: () => open().length,
    dropConnections: () => open().map((socket) => socket.terminate()),
    event,
    say,
    /** Creates a private channel with the bot in it, or makes one private, with exactly these members. */
    makePrivate(id, members, name = fake.channels[id]?.name ?? 'private') {
      fake.channels[id] = { ...fake.channels[id], name, is_private: true, is_member: true, members };
    },
    /** Returns the file as an event lists it. */
    upload(name, content, mimetype = 'text/plain') {
      const id = `F${++sequence}`;
      const listed = { id, name, mimetype, size: content.length, url_private_download: `${server.url}/files/${id}` };
      fake.files[id] = { ...listed, content };
      return listed;
    },
    /** Its author deletes a message. One with replies leaves a tombstone. */
    remove({ ts }) {
      const message = fake.messages.find((candidate) => candidate.ts === ts);
      fake.reactions.delete(ts);
      if (fake.messages.some(({ thread_ts }) => thread_ts === ts)) {
        Object.assign(message, { subtype: 'tombstone', text: 'This message was deleted.' });
      } else {
        fake.messages.splice(fake.messages.indexOf(message), 1);
        fake.deleted.add(ts);
      }
    },
    mention: (text, options) => say(`<@UBOT> ${text}`, options),
    command(line, { channel = 'C1', user = 'U1', ...more } = {}) {
      const [command, ...words] = line.split(' ');
      const where = { channel_id: channel, channel_name: fake.channels[channel]?.name, team_id: 'T1', user_id: user };
      return send('slash_commands', {
        command,
        text: words.join(' '),
        ...where,
        trigger_id: randomUUID(),
        response_url: responseUrl(channel, user),
        ...more,
      });
    },
    press(post, label, { user = 'U1' } = {}) {
      const button = post.blocks
        .flatMap(({ elements = [] }) => elements)
        .find(({ type, text }) => type === 'button' && text.text.includes(label));
      return send('interactive', {
        type: 'block_actions',
        team: { id: 'T1' },
        user: { id: user, team_id: 'T1' },
        channel: { id: post.channel },
        message: post,
        trigger_id: randomUUID(),
        response_url: responseUrl(post.channel, user),
        actions: [{ ...button, block_id: 'b', action_ts: fake.nextTs() }],
      });
    },
    posts,
    /** What the bot's messages show, in one thread or everywhere. */
    texts: (thread) =>
      posts()
        .filter((post) => !thread || post.thread_ts === thread)
        .map(visibleText),
    privateTexts: () => fake.ephemeral.map(visibleText),
    async close() {
      for (const socket of sockets.clients) socket.terminate();
      await server.close();
    },
  });
}
