import { NewsdeskError } from '../infra/errors.ts';
import type { Badge, Story } from '../news/types.ts';

/** A channel or direct conversation. */
export interface Place {
  platform: string;
  /** The workspace or server; empty where there is none. */
  workspace: string;
  channel: string;
}

export interface Channel {
  name?: string;
}

/** Something a person asked of the bot. It is plain JSON, so it can wait in a queue or a store. */
export interface Message extends Place {
  /** Unique in its channel, and the same however often or in whatever form the platform delivers the message. */
  id: string;
  /** The conversation it belongs to or starts. Null for a slash command whose reply will start one. */
  thread: string | null;
  /** The post that it replies to, on platforms that have replies besides threads. */
  replyTo?: string;
  user: string;
  /** As the person meant it: no mention of the bot, no platform markup. A slash command reads "/news sports". */
  text: string;
  direct: boolean;
  /** Whatever else the adapter needs in order to answer. Nothing else reads it. */
  route?: Record<string, string>;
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

export interface Section {
  title: string;
  stories: Story[];
}

/** What the bot says, free of any platform, in the order shown. Only `markdown` is markup; the rest is plain text. */
export interface Reply {
  markdown: string;
  sources?: Source[];
  /** Stories are numbered from 1, straight through all sections. */
  sections?: Section[];
  /** Small print. */
  notices?: string[];
}

export interface Sent {
  /** The posts from which a person could start a thread or reply, so that a conversation can go on from there. */
  anchors: string[];
}

/** The bot's turn to answer one message. */
export interface Turn {
  /** Sends the whole reply and clears the sign of work. Rejects with a DeliveryError. */
  finish(reply: Reply): Promise<Sent>;
}

/** A platform. Adapters translate and deliver; they decide nothing. */
export interface Adapter {
  readonly platform: string;
  /**
   * Connects, or rejects with a NewsdeskError that says what to do. `receive` resolves once a message is accepted,
   * before any work on it, and drops repeats.
   */
  start(receive: (message: Message) => Promise<void>): Promise<void>;
  /** Shows at once that the bot is working on a message. Failing to show that never fails the turn. */
  begin(message: Message): Turn;
  /** What the platform says about a channel. Never rejects: what cannot be learnt is left out. */
  describe(place: Place): Promise<Channel>;
  /** Posts unasked. `key` is the same for every try at the same post. Rejects with a DeliveryError. */
  post(place: Place, reply: Reply, key: string): Promise<Sent>;
  stop(): Promise<void>;
}

/** A platform did not take a post. Its message is fit to show in chat. */
export class DeliveryError extends NewsdeskError {
  /** True when trying again cannot help, as when the channel is gone or closed to the bot. */
  readonly permanent: boolean;

  constructor(message: string, options: { permanent: boolean; cause?: unknown }) {
    super(message, options);
    this.permanent = options.permanent;
  }
}

/** What the operator may call a channel in the settings. */
export const namesOf = ({ channel }: Place, { name }: Channel) => (name ? [channel, name] : [channel]);
