import { createVisibility, isDirectAudience } from '../access/visibility.ts';
import { NOTES, type Note, type Notes, noteTitle, type Statement } from '../connectors/notes/notes.ts';
import { UsageError } from '../errors.ts';
import { maskMessage } from '../text/mask.ts';
import { clip, count, escapeMarkdown, markdownLink, oneLine } from '../text/text.ts';
import type { Request } from './ask.ts';
import { asksSomething } from './asking.ts';
import { type NoteCommand, parseCommand } from './commands.ts';
import type { Reply } from './types.ts';

export type NotesCommand = (command: NoteCommand, request: Request) => Promise<Reply>;

const MAX_NOTES = 5000;
const MAX_NOTE_CHARS = 30_000;
const MAX_LISTED = 30;
const HOW_TO_ADD = 'Say "remember: …" with a fact, or "remember this" in a thread.';

/** Handles "remember", "notes" and "forget note". `reindex` brings the index into line with the notes. */
export function createNotesCommand(notes: Notes, reindex: () => Promise<unknown>): NotesCommand {
  const visibility = createVisibility([{ id: NOTES, name: NOTES }], []);
  const listVisible = async ({ access }: Request) =>
    (await notes.list()).filter(({ audience }) =>
      visibility.sees({ ...access, sources: undefined }, { source: NOTES, audience }),
    );

  /** What people said in the thread. The bot's own answers are left out, since they may quote restricted documents. */
  async function readThread({ message, adapter }: Request): Promise<Pick<Note, 'question' | 'statements'>> {
    const posts = adapter.readThread ? await adapter.readThread(message) : [];
    if (!posts) throw new UsageError('I cannot read this thread. Say "remember: …" with the text instead.');
    const said = posts.filter(
      ({ isOwn, isForBot, text }) => !isOwn && text && !(isForBot && parseCommand(text).name !== 'ask'),
    );
    const statements: Statement[] = [];
    for (const { user, name, text } of said)
      statements.push({
        user,
        name: name ?? (await adapter.displayName?.(user)) ?? 'Somebody',
        text: maskMessage(text),
      });
    const question =
      said[0] && (said[0].isForBot || said[0].text.includes('?')) && asksSomething(said[0].text)
        ? statements[0]
        : undefined;
    const rest = statements.filter((one, i) => one !== question && !said[i]?.isForBot);
    if (rest.length === 0)
      throw new UsageError(
        `Nobody has said anything here that I could keep, and I do not keep my own answers. ${HOW_TO_ADD}`,
      );
    // A heading holds only the start of a long question.
    return { question, statements: question && question.text.length > 300 ? [question, ...rest] : rest };
  }

  async function remember(text: string | undefined, request: Request): Promise<Reply> {
    const { message, adapter, access } = request;
    const { platform, channel, user } = message;
    // Asked again, since a channel that has only just been made private may still be cached as public.
    const place = await adapter.describe?.(message, true);
    const audience = access.audience === access.workspace && place?.isPrivate !== false ? channel : access.audience;
    if (place?.isPrivateThread)
      throw new UsageError(
        'I cannot keep a note for a private thread alone. Say it in a channel, or in a direct message.',
      );
    if ((await notes.list()).length >= MAX_NOTES)
      throw new UsageError(
        `I keep ${count(MAX_NOTES, 'note')} at most. Move some into your documents, and forget them here.`,
      );
    const author = { user, name: (await adapter.displayName?.(user)) ?? user };
    const content = text ? { statements: [{ ...author, text }] } : await readThread(request);
    if (content.statements.reduce((sum, one) => sum + one.text.length, 0) > MAX_NOTE_CHARS)
      throw new UsageError('This thread is too long for a note. Say "remember: …" with what matters.');
    const url = await adapter.linkTo?.(message);
    const { number } = await notes.add({
      platform,
      channel,
      messageId: message.id,
      author,
      ...content,
      url,
      audience,
    });
    await reindex();
    const scope =
      audience === access.workspace
        ? 'anywhere in this workspace'
        : isDirectAudience(audience)
          ? 'in this conversation only'
          : 'for this channel only';
    const notices = [
      ...(message.attachments?.length ? ['Attached files are not part of a note.'] : []),
      ...(access.sources?.includes(NOTES) === false
        ? ['The operator has left notes out of the sources of this channel, so it is not cited here.']
        : []),
    ];
    return {
      markdown: `Kept as note ${number}. I will cite it ${scope}. \`forget note ${number}\` removes it.`,
      notices,
    };
  }

  async function list(request: Request): Promise<Reply> {
    const visible = await listVisible(request);
    const lines = visible.slice(-MAX_LISTED).map((note) => {
      const text = [note.question, note.statements[0]].map((one) => clip(oneLine(one?.text ?? ''), 160)).join(' ');
      const title = escapeMarkdown(noteTitle(note));
      return `- ${markdownLink(title, note.url)}: ${escapeMarkdown(text.trim())}`;
    });
    const older = visible.length - lines.length;
    return {
      markdown: lines.join('\n') || escapeMarkdown(`There are no notes here. ${HOW_TO_ADD}`),
      notices: older > 0 ? [`There are ${count(older, 'older note')}. Answers cite them with their numbers.`] : [],
    };
  }

  async function forget(number: number | undefined, request: Request): Promise<Reply> {
    const note = (await listVisible(request)).find((one) => one.number === number);
    if (!note)
      throw new UsageError(
        `${number === undefined ? 'Which note?' : `There is no note ${number} here.`} Say "notes" to see their numbers.`,
      );
    const { message } = request;
    // Everybody may change digests in their own direct messages, which gives no say over a channel's notes.
    const isFromChannel = message.direct && note.platform === message.platform && note.channel !== message.channel;
    if ((message.mayNotManage || isFromChannel) && note.author.user !== message.user)
      throw new UsageError(
        'Only its author can remove a note, or, in a channel, somebody who may change digests there.',
      );
    await notes.remove(note);
    await reindex();
    return { markdown: `Note ${number} is removed.` };
  }

  return async (command, request) => {
    const { teamContent, mayNotManage, notice } = request.access;
    if (teamContent !== 'everyone' || mayNotManage)
      throw new UsageError(notice ?? 'Notes are for members of the team, in channels that only they can read.');
    if (command.name === 'remember') return remember(command.text, request);
    return command.name === 'notes' ? list(request) : forget(command.number, request);
  };
}
