export interface CommandOption {
  name: string;
  description: string;
  required?: boolean;
  /** It takes a whole number, and is written as its name and the number. */
  isNumber?: boolean;
  /** The only values that it takes. */
  choices?: string[];
  /** Autocomplete: the values that match what has been typed so far. */
  suggest?(typed: string): string[];
}

export interface CommandSpec {
  name: string;
  description: string;
  /** A platform with typed options joins their values with spaces, in this order, to get the command's text. */
  options?: CommandOption[];
  subcommands?: CommandSpec[];
}

/** Completes the last of several words. */
const wordsFrom = (values: string[]) => (typed: string) => {
  const before = typed.toLowerCase().split(/[\s,]+/);
  const last = before.pop() ?? '';
  return values
    .filter((value) => value.startsWith(last) && !before.includes(value))
    .map((value) => [...before, value].join(' '));
};

function zonesLike(typed: string): string[] {
  const wanted = typed.trim().toLowerCase().replaceAll(' ', '_');
  return ['UTC', ...Intl.supportedValuesOf('timeZone')].filter((zone) => zone.toLowerCase().includes(wanted));
}

/** The slash commands, for platforms to register. */
export function commandsFor(categories: string[]): CommandSpec[] {
  const number: CommandOption = { name: 'number', description: 'Its number in /digest list', isNumber: true };
  const subject: CommandOption = {
    name: 'topic',
    required: true,
    description: 'Such as EU AI Act, or the address of a feed or blog',
  };
  const muted: CommandOption = { name: 'what', description: 'Such as cnet.com or crypto', required: true };
  const question: CommandOption = { name: 'question', description: 'What you want to know', required: true };
  return [
    {
      name: 'newsdesk',
      description: 'Ask a question, or give any command: news, digest, research, help',
      options: [{ name: 'text', description: 'What you would write after a mention' }],
    },
    { name: 'ask', description: "Get a cited answer from the team's documents or the web", options: [question] },
    { name: 'research', description: 'Research a question in depth, and get a cited report', options: [question] },
    {
      name: 'news',
      description: 'Current stories, with credibility badges',
      options: [
        { name: 'category', description: 'Such as technology, finance or sports', choices: categories },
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
            { name: 'time', description: 'Such as 08:00 or 8am', required: true },
            { name: 'zone', description: 'Such as Europe/Berlin or New York', required: true, suggest: zonesLike },
            {
              name: 'days',
              description: 'daily, weekdays, or names such as mon wed fri',
              suggest: wordsFrom('daily weekdays weekends mon tue wed thu fri sat sun'.split(' ')),
            },
            { name: 'categories', description: 'Such as technology finance', suggest: wordsFrom(categories) },
            { name: 'size', description: 'Stories per section', isNumber: true },
          ],
        },
        {
          name: 'edit',
          description: 'Change a digest',
          options: [
            { ...number, required: true },
            { name: 'changes', description: 'Such as 09:30, size 3, reliable only or skip quiet days', required: true },
          ],
        },
        { name: 'list', description: "Show this channel's digests, alerts and mutes" },
        { name: 'now', description: 'Post a digest at once', options: [number] },
        { name: 'follow', description: 'Add a section for a topic or a feed', options: [subject, number] },
        { name: 'unfollow', description: 'Stop following a topic or a feed', options: [subject, number] },
        { name: 'alert', description: 'Post as soon as a topic or a feed has news', options: [subject] },
        { name: 'unalert', description: 'End an alert', options: [subject] },
        { name: 'mute', description: "Keep an outlet or a word out of this channel's news", options: [muted] },
        { name: 'unmute', description: 'Let an outlet or a word back in', options: [muted] },
        { name: 'pause', description: 'Pause a digest', options: [number] },
        { name: 'resume', description: 'Resume a paused digest', options: [number] },
        { name: 'remove', description: 'Delete a digest', options: [number] },
      ],
    },
  ];
}
