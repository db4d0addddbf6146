const normalise = (channel: string) => channel.replace(/^#/, '').normalize('NFC').toLowerCase();

/** Whether an operator's list of channels has one of `names`, which are a channel's id and, if known, its name. */
export const listsChannel = (list: string[], names: string[]) =>
  list.some((entry) => names.map(normalise).includes(normalise(entry)));

/** Whether an entry of such a list has the form of a Slack or Discord id. Any other entry is a name. */
export const isChannelId = (entry: string) => /^(?:[CDG](?=.*\d)[A-Z\d]+|\d+)$/.test(entry);

/** Whether a list may name the channel with this id. If it holds names, only a look-up of the channel can tell. */
export const mayListChannel = (list: string[], id: string) => list.some((entry) => entry === id || !isChannelId(entry));
