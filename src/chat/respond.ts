import { forbidsSearch } from '../access/channel-rules.ts';
import type { Viewer } from '../access/visibility.ts';
import { UsageError } from '../errors.ts';
import type { Log } from '../infra/log.ts';
import type { Conversation } from '../memory/memory.ts';
import type { CheckArticle } from '../news/check.ts';
import type { News } from '../news/types.ts';
import { type AskDeps, createAsk, needsPrivateReply, type Outcome, type Request } from './ask.ts';
import { badgesReply } from './badges-reply.ts';
import { checkReply } from './check-reply.ts';
import { parseCommand } from './commands.ts';
import { loadConversation, memoryAddresses } from './conversation.ts';
import { helpText } from './help.ts';
import type { LookUpAccess } from './look-up-access.ts';
import { findNews, parseNewsRequest } from './news-request.ts';
import type { NotesCommand } from './notes-command.ts';
import { repeatsAnswer } from './own-words.ts';
import { type Adapter, listStories, type Message, type Progress, type Reply } from './types.ts';

export type Respond = (message: Message, adapter: Adapter, progress: Progress) => Promise<Outcome>;

interface ResponderDeps extends AskDeps {
  news: News;
  checkArticle: CheckArticle;
  notesCommand: NotesCommand;
  log: Log;
  lookUpAccess: LookUpAccess;
  seesRestricted(viewer: Viewer): boolean;
  digestCommand(text: string, message: Message, adapter: Adapter): Promise<Reply>;
}

const DIGEST_HINT =
  'To schedule a digest here, say `digest add` with a time, a zone and any days and categories: `digest add 9am Berlin weekdays tech`.';
const NOT_FORGOTTEN =
  'I could not delete this thread from my storage, which is unavailable just now. I will when it is back, unless I am restarted first. To be sure, say "forget" again later.';

/** Turns a message into a reply: checks access, parses the command and runs it. */
export function createResponder({
  news,
  checkArticle,
  lookUpAccess,
  seesRestricted,
  digestCommand,
  notesCommand,
  log,
  ...askDeps
}: ResponderDeps): Respond {
  const { memory, present, muted } = askDeps;
  const answer = createAsk(askDeps);
  const help = async ({ message, adapter }: Request): Promise<Outcome> => ({
    reply: { markdown: helpText(news.categories(), adapter.hearsFollowUps?.() ?? true) },
    // It opens a conversation, since it says that follow-ups need no mention.
    conversation: await loadConversation(message, memory),
  });
  const ask = async (text: string, request: Request, research?: boolean) =>
    (await answer(text, request, research)) ?? help(request);

  /** A thread remembers its latest stories, so that people can ask about them by number. */
  function withStories(reply: Reply, conversation: Conversation): Outcome {
    const stories = listStories(reply);
    return { reply, conversation: stories.length > 0 ? { ...conversation, stories } : undefined };
  }

  async function showNews(text: string, request: Request): Promise<Outcome> {
    const { message, access } = request;
    if (/^(help|categories)\W*$/i.test(text)) return help(request);
    const asked = parseNewsRequest(text, news);
    const [query = {}] = asked.queries;
    // A category with a question gets an answer as well.
    if (query.category && /^(what|why|how|who|when|where|which)\b.*\?$/is.test(query.topic ?? ''))
      return ask(`${query.category}: ${query.topic}`, request);
    const conversation = await loadConversation(message, memory);
    const storedOnly =
      forbidsSearch(access) || (seesRestricted(access) && repeatsAnswer(query.topic ?? '', conversation.remarks));
    const { reply } = await findNews(asked, news, { storedOnly, muted: await muted(message) });
    return withStories(await present(reply, message, access), conversation);
  }

  async function showCheck(url: string | undefined, { message, access, progress }: Request): Promise<Outcome> {
    if (!url) throw new UsageError('Give me the address of one article: "check" and then its link.');
    progress.step('Checking the article');
    const reply = checkReply(await checkArticle(url, access.teamContent === 'nobody', forbidsSearch(access)));
    // The page may be on a private host, which makes it team content.
    const isPrivate = needsPrivateReply(message, access);
    return withStories(
      await present({ ...reply, isPrivate }, message, access),
      await loadConversation(message, memory),
    );
  }

  return async (message, adapter, progress) => {
    const request = { message, adapter, progress, access: await lookUpAccess(message, adapter) };
    const { refusal, mayNotManage = message.mayNotManage } = request.access;
    if (refusal) return { reply: { markdown: refusal.message, isPrivate: true } };
    const command = parseCommand(message.text);
    log.debug({ command: command.name, teamContent: request.access.teamContent }, 'Command chosen');
    switch (command.name) {
      case 'ask':
      case 'research':
        return ask(command.text, request, command.name === 'research');
      case 'news':
        return showNews(command.text, request);
      case 'check':
        return showCheck(command.url, request);
      case 'digest':
        return withStories(
          await digestCommand(command.text, { ...message, mayNotManage }, adapter),
          await loadConversation(message, memory),
        );
      case 'digest wish':
        return { reply: { markdown: DIGEST_HINT } };
      case 'badges':
        return { reply: badgesReply((await loadConversation(message, memory)).stories ?? [], command.number) };
      case 'remember':
      case 'notes':
      case 'forget note':
        return { reply: await notesCommand(command, request) };
      case 'forget': {
        const stored = await Promise.all(memoryAddresses(message).map(memory.forget));
        return { reply: { markdown: stored.every(Boolean) ? 'Done. I have forgotten this thread.' : NOT_FORGOTTEN } };
      }
      case 'help':
        return help(request);
      case 'unknown':
        throw new UsageError(`There is no /${command.text} command. Say "help" to see what I can do.`);
    }
  };
}
