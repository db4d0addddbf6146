import type { Membership } from '../access/access.ts';
import { NewsdeskError } from '../errors.ts';
import { joinKey } from '../infra/storage/store/store.ts';
import type { RelatedPage } from '../knowledge/types.ts';
import type { Attachment } from '../memory/memory.ts';
import type { Badge, Story } from '../news/types.ts';
import type { CommandSpec } from './catalogue.ts';

export type { Attachment };

/** A channel or direct conversation. */
export interface Place {
  platform: string;
  /** The workspace or server; empty where there is none. */
  workspace: string;
  channel: string;
}

/** A platform's information about a channel. A field is undefined if the platform does not report it. */
export interface Channel {
  name?: string;
  workspace?: string;
  /** Shared with another organisation. */
  isShared?: boolean;
  isDirect?: boolean;
  /** A direct conversation between several people. */
  isGroupChat?: boolean;
  /** A forum holds only threads, and accepts no top-level messages. */
  isForum?: boolean;
  /** Some members of the workspace or server cannot read it. */
  isPrivate?: boolean;
  /** The message is in a thread that not every reader of the channel can read. */
  isPrivateThread?: boolean;
}

/** A user's message to the bot. It is plain JSON, so it can be queued or stored. */
export interface Message extends Place {
  /** Unique in its channel, stable across redeliveries, and increasing within a thread. */
  id: string;
  /** The conversation it belongs to or starts. Null for a slash command whose reply will start one. */
  thread: string | null;
  /** The post that it replies to, on platforms that have replies besides threads. */
  replyTo?: string;
  user: string;
  /** Plain text, with no mention of the bot and no platform markup. A slash command reads "/news sports". */
  text: string;
  direct: boolean;
  /** Joins messages of different threads into one conversation, as in a direct message on Slack. */
  conversation?: string;
  attachments?: Attachment[];
  /**
   * It mentions nobody. In a thread, it is answered only if it continues its writer's conversation with the bot. If it starts
   * a thread, it is answered only in a help channel, and only if the documents answer it.
   */
  isUnaddressed?: boolean;
  /** The platform also sends this message as another event, which may reach another replica. */
  isCopy?: boolean;
  /** The title of the forum post that it opens. */
  title?: string;
  /** The message comes a second time, because its writer has pressed the button for a web search. */
  wantsWeb?: boolean;
  /** Whether the writer or the channel's readers include people of another organisation, if the message says. */
  hasOutsiders?: boolean;
  /** Why this person may not change the channel's digests, if they may not. */
  mayNotManage?: string;
  /** Adapter-specific data for replying, such as a response URL. Only the adapter reads it. */
  route?: Record<string, string>;
}

/** An earlier message of a thread. */
export interface ThreadMessage {
  user: string;
  text: string;
  /** With ids, a list of these is the whole thread as it stands. Without, it is what is new since the bot's last turn. */
  id?: string;
  /** The author's display name, if it is at hand. */
  name?: string;
  attachments?: Attachment[];
  /** The bot wrote it. */
  isOwn?: boolean;
  /** It mentions the bot. */
  isForBot?: boolean;
  mentionsOthers?: boolean;
}

export interface Source {
  n: number;
  kind: 'document' | 'web' | 'news';
  title: string;
  /** A document's path below the corpus folder, or a URL. */
  location: string;
  excerpt: string;
  /** The headings above a document's passage, joined with " › ". */
  section?: string;
  page?: number;
  /** Where a person can open it, if anywhere. */
  url?: string;
  badge?: Badge;
}

export interface ShownStory extends Story {
  /** An earlier digest had it, and it has new coverage. */
  isUpdate?: boolean;
  /** A team document on the same subject. */
  related?: { title: string; location: string; url?: string };
}

export interface Section {
  title: string;
  stories: ShownStory[];
}

export interface Button {
  label: string;
  /** Sent back as `Press.action` when the button is pressed. At most 100 characters. */
  action: string;
}

/** A platform-independent reply, in display order. Only `markdown` is markup; the rest is plain text. */
export interface Reply {
  markdown: string;
  sources?: Source[];
  /** Pages worth opening that are not among the sources. */
  related?: RelatedPage[];
  /** Stories are numbered from 1, straight through all sections. */
  sections?: Section[];
  /** Small print. */
  notices?: string[];
  buttons?: Button[];
  /** The reply to a slash command is to be shown to its author alone, where the platform can do that. */
  isPrivate?: boolean;
}

export const listStories = ({ sections = [] }: Reply) => sections.flatMap(({ stories }) => stories);

/** A reply to deliver. It is identical on every retry, so that an adapter can recognise the parts already sent. */
export interface Post {
  reply: Reply;
  key: string;
  /** When the first delivery attempt began. */
  at: number;
}

export interface Sent {
  /** The ids of posts that a user could reply to or start a thread on. The conversation is saved under each. */
  anchors: string[];
}

/** Shows work as it goes on. Adapters throttle, and may leave any of it out. */
export interface Progress {
  /** What the bot is doing, in plain text. */
  step(text: string): void;
  /** The answer so far, in Markdown. */
  draft(markdown: string): void;
}

/** The bot's turn to answer one message. */
export interface Turn extends Progress {
  /**
   * Sends the whole reply and removes progress indicators. Rejects with a DeliveryError, and may then be retried. With
   * `maybeSent`, an earlier attempt or process may have sent some of it, and that must not be sent twice.
   */
  finish(post: Post, maybeSent: boolean): Promise<Sent>;
}

export interface Press extends Place {
  user: string;
  action: string;
}

/** The bot, as an adapter sees it. */
export interface Inbox {
  /** Resolves once the message is accepted, before any work on it. Duplicates are dropped. */
  receive(message: Message): Promise<void>;
  /** Resolves with what to show to the person who pressed a button, and to nobody else. */
  press(press: Press): Promise<Reply>;
  /** The slash commands, for platforms that register them. */
  commands: CommandSpec[];
  /** The channels, by id or name, whose top-level messages the bot wants even without a mention. */
  helpChannels?: string[];
}

/** A platform. Adapters translate and deliver; they decide nothing. The optional methods never reject. */
export interface Adapter {
  readonly platform: string;
  /** Connects. Rejects with a SettingsError when a retry cannot help. */
  start(inbox: Inbox): Promise<void>;
  /** Shows at once that the bot is working on a message. Failing to show that never fails the turn. */
  begin(message: Message): Turn;
  /** Sends an unprompted post, such as a digest, except the parts in `already`. Rejects with a DeliveryError. */
  post(place: Place, post: Post, already?: Sent): Promise<Sent>;
  /** Searches the channel's history for the parts of a post that are already sent. Rejects with a DeliveryError. */
  find(place: Place, post: Post): Promise<Sent>;
  stop(): Promise<void>;

  isConnected?(): boolean;
  /** It may answer from a cache, unless `isFresh` is set. */
  describe?(place: Place & Pick<Message, 'route'>, isFresh?: boolean): Promise<Channel>;
  /** Without this method, everybody who can reach the bot is a member. */
  identify?(message: Message): Promise<Membership>;
  /** Why the bot cannot send unprompted posts to a channel, if it is known that it cannot. */
  postingProblem?(place: Place): Promise<string | undefined>;
  /** Whether thread replies that do not mention the bot reach it. */
  hearsFollowUps?(): boolean;
  displayName?(user: string): Promise<string | undefined>;
  /** Fetches an attachment that has a `url`. This one does reject, with a message that completes "I could not read X: …". */
  download?(attachment: Attachment, maxBytes: number): Promise<Uint8Array>;
  /** The messages before this one in its thread, or the one that it replies to. Undefined if they cannot be read. */
  readThread?(message: Message): Promise<ThreadMessage[] | undefined>;
  zoneOf?(user: string): Promise<string | undefined>;
  /** Those of `channels`, given by id or name, of which a user is a member. It may be five minutes old, and leaves out any in doubt. */
  membershipsOf?(user: string, channels: string[]): Promise<string[]>;
  /** The URL that opens a message. */
  linkTo?(message: Message): Promise<string | undefined>;
}

/** A platform failed to accept a post. The error's message is fit to show in chat. */
export class DeliveryError extends NewsdeskError {
  /** True when a retry cannot help, as when the channel is deleted or closed to the bot. */
  readonly permanent: boolean;
  readonly retryAfterMs?: number;

  constructor(message: string, options: { permanent: boolean; retryAfterMs?: number; cause?: unknown }) {
    super(message, { code: 'delivery', cause: options.cause });
    this.permanent = options.permanent;
    this.retryAfterMs = options.retryAfterMs;
  }
}

/** The idempotency key of the post that answers a message. */
export const postKey = ({ platform, channel, id, wantsWeb }: Message) =>
  joinKey(platform, channel, id, ...(wantsWeb ? ['web'] : []));

/** Whether a message starts a thread and is addressed to nobody, so that the bot has only overheard it. */
export const isOverheard = ({ isUnaddressed, thread, id }: Message) => Boolean(isUnaddressed) && thread === id;
