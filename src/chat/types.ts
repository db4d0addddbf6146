import type { Membership } from '../access/access.ts';
import { NewsdeskError } from '../errors.ts';
import { keyOf } from '../infra/storage/store/store.ts';
import type { Badge, Story } from '../news/types.ts';
import type { CommandSpec } from './catalogue.ts';

/** A channel or direct conversation. */
export interface Place {
  platform: string;
  /** The workspace or server; empty where there is none. */
  workspace: string;
  channel: string;
}

/** What a platform says about a channel. What it will not say is left out. */
export interface Channel {
  name?: string;
  workspace?: string;
  /** Shared with another organisation. */
  isShared?: boolean;
  isDirect?: boolean;
  /** A direct conversation between several people. */
  isGroupChat?: boolean;
  /** It holds threads alone, and takes no messages of its own. */
  isForum?: boolean;
}

/** Something a person asked of the bot. It is plain JSON, so it can wait in a queue or a store. */
export interface Message extends Place {
  /** Unique in its channel, the same however often the platform delivers the message, and rising within a thread. */
  id: string;
  /** The conversation it belongs to or starts. Null for a slash command whose reply will start one. */
  thread: string | null;
  /** The post that it replies to, on platforms that have replies besides threads. */
  replyTo?: string;
  user: string;
  /** As the person meant it: no mention of the bot, no platform markup. A slash command reads "/news sports". */
  text: string;
  direct: boolean;
  /** Whether the writer or the channel's readers include people of another organisation, if the message says. */
  hasOutsiders?: boolean;
  /** Why this person may not change the channel's digests, if they may not. */
  mayNotManage?: string;
  /** Whatever else the adapter needs in order to answer. Nothing else reads it. */
  route?: Record<string, string>;
}

/** Something that a person wrote in a thread, not to the bot. */
export interface ThreadMessage {
  user: string;
  text: string;
}

export interface Source {
  n: number;
  kind: 'document' | 'web' | 'news';
  title: string;
  /** A document's path below the corpus folder, or a web address. */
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
  /** Comes back with a press. At most 100 characters. */
  action: string;
}

/** What the bot says, free of any platform, in the order shown. Only `markdown` is markup; the rest is plain text. */
export interface Reply {
  markdown: string;
  sources?: Source[];
  /** Stories are numbered from 1, straight through all sections. */
  sections?: Section[];
  /** Small print. */
  notices?: string[];
  buttons?: Button[];
  /** The reply to a slash command is to be shown to its author alone, where the platform can do that. */
  isPrivate?: boolean;
}

export const storiesOf = ({ sections = [] }: Reply) => sections.flatMap(({ stories }) => stories);

/** A reply on its way out. It is the same for every try, which lets an adapter recognise what is out already. */
export interface Post {
  reply: Reply;
  key: string;
  /** When the first try began. */
  at: number;
}

export interface Sent {
  /** The posts from which a person could start a thread or reply, so that a conversation can go on from there. */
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
   * Sends the whole reply and clears the signs of work. Rejects with a DeliveryError, and may then be called again.
   * With `maybeSent`, an earlier try or process may have sent some of it, and that must not be sent twice.
   */
  finish(post: Post, maybeSent: boolean): Promise<Sent>;
}

export interface Press extends Place {
  user: string;
  action: string;
}

/** The bot, as an adapter sees it. */
export interface Inbox {
  /** Resolves once the message is accepted, before any work on it. Repeats are dropped. */
  receive(message: Message): Promise<void>;
  /** Resolves with what to show to the person who pressed a button, and to nobody else. */
  press(press: Press): Promise<Reply>;
  /** The slash commands, for platforms that register them. */
  commands: CommandSpec[];
}

/** A platform. Adapters translate and deliver; they decide nothing. The optional methods never reject. */
export interface Adapter {
  readonly platform: string;
  /** Connects. Rejects with a SettingsError when trying again cannot help. */
  start(inbox: Inbox): Promise<void>;
  /** Shows at once that the bot is working on a message. Failing to show that never fails the turn. */
  begin(message: Message): Turn;
  /** Posts unasked, leaving out the parts that are in `already`. Rejects with a DeliveryError. */
  post(place: Place, post: Post, already?: Sent): Promise<Sent>;
  /** Reads the channel back for the parts of a post that are out. Rejects with a DeliveryError. */
  find(place: Place, post: Post): Promise<Sent>;
  stop(): Promise<void>;

  isConnected?(): boolean;
  describe?(place: Place & Pick<Message, 'route'>): Promise<Channel>;
  /** Without this method, everybody who can reach the bot is a member. */
  identify?(message: Message): Promise<Membership>;
  /** Why the bot cannot post in a channel unasked, if it is known that it cannot. */
  postingProblem?(place: Place): Promise<string | undefined>;
  /** The thread's opening message and what was said since the bot's last turn, without what was said to the bot.
   * Undefined if it may not read that. */
  readThread?(message: Message): Promise<ThreadMessage[] | undefined>;
  zoneOf?(user: string): Promise<string | undefined>;
}

/** A platform did not take a post. Its message is fit to show in chat. */
export class DeliveryError extends NewsdeskError {
  /** True when trying again cannot help, as when the channel is gone or closed to the bot. */
  readonly permanent: boolean;
  readonly retryAfterMs?: number;

  constructor(message: string, options: { permanent: boolean; retryAfterMs?: number; cause?: unknown }) {
    super(message, { code: 'delivery', cause: options.cause });
    this.permanent = options.permanent;
    this.retryAfterMs = options.retryAfterMs;
  }
}

/** The key of the post that answers a message. */
export const postKeyOf = ({ platform, channel, id }: Message) => keyOf(platform, channel, id);
