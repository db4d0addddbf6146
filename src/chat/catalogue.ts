export interface CommandOption {
  name: string;
  description: string;
  required?: boolean;
}

export interface CommandSpec {
  name: string;
  description: string;
  /** A platform with typed options joins their values with spaces, in this order, to get the command's text. */
  options?: CommandOption[];
  subcommands?: CommandSpec[];
}

const subscription: CommandOption = { name: 'number', description: 'Its number in /digest list' };

/** The slash commands, for platforms to register. */
export const COMMANDS: CommandSpec[] = [
  {
    name: 'ask',
    description: "Get a cited answer from the team's documents or the web",
    options: [{ name: 'question', description: 'What you want to know', required: true }],
  },
  {
    name: 'news',
    description: 'Current stories, with credibility badges',
    options: [
      { name: 'category', description: 'Such as technology, finance or sports' },
      { name: 'topic', description: 'Words to look for' },
    ],
  },
  {
    name: 'digest',
    description: 'Scheduled news for this channel',
    subcommands: [
      {
        name: 'add',
        description: 'Schedule a digest',
        options: [
          { name: 'time', description: 'Such as 08:00', required: true },
          { name: 'zone', description: 'Such as Europe/Berlin', required: true },
          { name: 'days', description: 'daily, weekdays, or names such as mon wed fri' },
          { name: 'categories', description: 'Such as technology finance' },
        ],
      },
      { name: 'list', description: "Show this channel's digests" },
      { name: 'now', description: 'Post a digest at once', options: [subscription] },
      { name: 'pause', description: 'Pause a digest', options: [subscription] },
      { name: 'resume', description: 'Resume a paused digest', options: [subscription] },
      { name: 'remove', description: 'Delete a digest', options: [subscription] },
    ],
  },
];
