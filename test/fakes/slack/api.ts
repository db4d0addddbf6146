import { objection } from './limits.ts';

export const BOT_TOKEN = 'xoxb-test';
export const APP_TOKEN = 'xapp-test';
const WORKSPACE_URL = 'https://test.slack.com/';

const SCOPES = {
  'reactions.add': 'reactions:write',
  'reactions.remove': 'reactions:write',
  'conversations.replies': 'channels:history',
  'conversations.history': 'channels:history',
  'conversations.info': 'channels:read',
  'conversations.list': 'channels:read',
  'users.conversations': 'groups:read',
  'users.info': 'users:read',
  'bots.info': 'users:read',
  'files.info': 'files:read',
};

/** Slack's Web API over the workspace in `state`. Returns the body of the response. */
export function callApi(state, method, args, token) {
  if (method === 'auth.test' && token === APP_TOKEN) return { ok: true, app_id: state.appIdOfAppToken };
  if (token !== (method === 'apps.connections.open' ? APP_TOKEN : BOT_TOKEN))
    return { ok: false, error: 'invalid_auth' };
  const result = state.missingScopes.includes(SCOPES[method])
    ? 'missing_scope'
    : (state.refusals[method] ??
      (args.blocks && state.refusals.blocks) ??
      objection(method, args) ??
      run(state, method, args));
  return typeof result === 'string' ? { ok: false, error: result } : { ok: true, ...result };
}

/** A channel's `closed` is the error with which it refuses new messages, and `threadsClosed` that for replies alone. */
function run(state, method, given) {
  // A user's id stands for the direct conversation with them.
  const args = state.users[given.channel] && method === 'chat.postMessage' ? { ...given, channel: 'D1' } : given;
  const channel = state.channels[args.channel];
  if (args.channel && !channel) return 'channel_not_found';
  if (channel && method !== 'conversations.info') {
    if (channel.is_archived && !method.startsWith('conversations.')) return 'is_archived';
    if (!channel.is_member) return 'not_in_channel';
  }
  const inChannel = () => state.messages.filter((message) => message.channel === args.channel);
  const target = args.ts && state.messages.findLast(({ channel, ts }) => channel === args.channel && ts === args.ts);
  const create = (fields) => {
    const refusal = channel.closed ?? (args.thread_ts && channel.threadsClosed);
    if (refusal) return refusal;
    // A reply to a message that is gone lands in the channel itself.
    const thread_ts = state.deleted.has(args.thread_ts) ? undefined : args.thread_ts;
    const message = { ...args, ...fields, thread_ts, ts: state.nextTs(), user: 'UBOT', bot_id: 'BBOT' };
    state.messages.push(message);
    state.changed(message);
    return { ts: message.ts, channel: args.channel, message: fields ? undefined : message };
  };
  const change = (fields) => {
    state.changed(Object.assign(target, fields));
    return { ts: target.ts };
  };

  switch (method) {
    case 'auth.test':
      return { user_id: 'UBOT', bot_id: 'BBOT', team_id: 'T1', team: 'Test', url: WORKSPACE_URL, user: 'newsdesk' };
    case 'apps.connections.open':
      return { url: state.socketUrl };
    case 'chat.postMessage':
      return create();
    case 'chat.postEphemeral':
      if (channel.closed) return channel.closed;
      // In a thread without replies, it is accepted and never shown.
      if (!args.thread_ts || inChannel().some(({ thread_ts }) => thread_ts === args.thread_ts))
        state.ephemeral.push(args);
      return {};
    case 'chat.update':
      if (!target) return 'message_not_found';
      if (target.streaming) return 'streaming_state_conflict';
      if (target.isRichText && args.blocks && !args.blocks.some(({ type }) => /markdown|rich_text/.test(type)))
        return 'block_mismatch';
      return change({ ...args, isRichText: false });
    case 'chat.delete':
      if (!target) return 'message_not_found';
      state.messages.splice(state.messages.indexOf(target), 1);
      return {};
    case 'chat.startStream':
      if (!args.thread_ts) return 'invalid_arguments';
      if (!channel.is_im && !args.recipient_user_id) return 'missing_recipient_user_id';
      if (!channel.is_im && !args.recipient_team_id) return 'missing_recipient_team_id';
      return create({ text: args.markdown_text, streaming: true, unfurl_links: false, unfurl_media: false });
    case 'chat.appendStream':
    case 'chat.stopStream':
      if (!target?.streaming) return 'message_not_in_streaming_state';
      return change(extended(target, args, method === 'chat.appendStream'));
    case 'reactions.add':
    case 'reactions.remove':
      return react(state, inChannel(), args, method === 'reactions.add');
    case 'files.info':
      return state.files[args.file] ? { file: { ...state.files[args.file], content: undefined } } : 'file_not_found';
    case 'bots.info':
      return { bot: { id: args.bot, app_id: 'A1' } };
    case 'conversations.list': {
      const visible = Object.entries(state.channels).filter(
        ([, { is_im, is_private, is_member }]) => !is_im && (is_member || !is_private),
      );
      return channelPage(visible, args);
    }
    case 'conversations.info':
      return { channel: { id: args.channel, is_private: false, ...channel, members: undefined } };
    case 'users.conversations': {
      if (!state.users[args.user]) return 'user_not_found';
      const types = (args.types ?? 'public_channel').split(',');
      const joined = Object.entries(state.channels).filter(
        ([, { is_im, is_mpim, is_private, is_member, members }]) =>
          members?.includes(args.user) &&
          (is_member || !is_private) &&
          types.includes(is_im ? 'im' : is_mpim ? 'mpim' : is_private ? 'private_channel' : 'public_channel'),
      );
      return channelPage(joined, args);
    }
    case 'chat.getPermalink': {
      const message = inChannel().find(({ ts }) => ts === args.message_ts);
      if (!message) return 'message_not_found';
      const query = message.thread_ts ? `?thread_ts=${message.thread_ts}&cid=${args.channel}` : '';
      return { permalink: `${WORKSPACE_URL}archives/${args.channel}/p${message.ts.replace('.', '')}${query}` };
    }
    case 'users.info':
      return state.users[args.user] ? { user: { id: args.user, ...state.users[args.user] } } : 'user_not_found';
    case 'conversations.replies':
      return target
        ? page(
            state,
            inChannel().filter(({ ts, thread_ts }) => ts === args.ts || thread_ts === args.ts),
            args,
          )
        : 'thread_not_found';
    case 'conversations.history':
      return { ...page(state, topLevel(inChannel()).reverse(), args), is_limited: channel.is_limited };
    default:
      return 'unknown_method';
  }
}

/** The messages in the channel itself. One with replies tells their number and authors, but nothing of their edits. */
function topLevel(messages) {
  const threads = new Map();
  for (const reply of messages.filter(({ thread_ts }) => thread_ts))
    threads.set(reply.thread_ts, [...(threads.get(reply.thread_ts) ?? []), reply]);
  return messages
    .filter(({ thread_ts, subtype }) => !thread_ts || subtype === 'thread_broadcast')
    .map((message) => {
      const replies = threads.get(message.ts);
      if (!replies) return message;
      const reply_users = [...new Set(replies.map(({ user }) => user))].slice(0, 5);
      return {
        ...message,
        thread_ts: message.ts,
        reply_count: replies.length,
        reply_users,
        latest_reply: replies.at(-1).ts,
      };
    });
}

function channelPage(entries, { cursor = 0 }) {
  const [start, end] = [Number(cursor), Number(cursor) + 2];
  return {
    channels: entries.slice(start, end).map(([id, { members, ...fields }]) => ({ id, ...fields })),
    response_metadata: { next_cursor: end < entries.length ? String(end) : '' },
  };
}

/** The blocks with which a stream is stopped go below its text. Without any, it is all rich text. */
function extended(stream, { markdown_text = '', blocks, metadata }, streaming) {
  const text = stream.text + markdown_text;
  return { text, streaming, metadata, isRichText: !blocks, blocks: blocks && [{ type: 'markdown', text }, ...blocks] };
}

function react(state, messages, { timestamp }, isAdded) {
  if (!messages.some(({ ts }) => ts === timestamp)) return 'message_not_found';
  if (state.reactions.has(timestamp) === isAdded) return isAdded ? 'already_reacted' : 'no_reaction';
  state.reactions[isAdded ? 'add' : 'delete'](timestamp);
  return {};
}

function page(
  state,
  all,
  {
    ts: parent,
    oldest = 0,
    latest = Number.POSITIVE_INFINITY,
    cursor = 0,
    limit = 1000,
    inclusive,
    include_all_metadata,
  },
) {
  const wanted = all.filter(
    ({ ts }) =>
      ts === parent || (inclusive && ts === latest) || (Number(ts) > Number(oldest) && Number(ts) < Number(latest)),
  );
  const end = Number(cursor) + Math.min(Number(limit), state.pageSize);
  const messages = wanted.slice(Number(cursor), end).map(({ metadata, ...message }) => ({
    ...message,
    metadata: metadata && (include_all_metadata === 'true' ? metadata : { event_type: metadata.event_type }),
  }));
  const has_more = end < wanted.length;
  return { messages, has_more, response_metadata: { next_cursor: has_more ? String(end) : '' } };
}
