import type { SourceConnector } from '../../knowledge/connector.ts';
import { escapeMarkdown, markdownLine } from '../../text/text.ts';
import { type Note, type Notes, noteTitle } from './notes.ts';

/** The question is the heading, so that a search finds the note by it and an answer quotes what was said in reply. */
function toMarkdown({ question, statements, author }: Note): string {
  const isOwn = statements.every(({ user }) => user === author.user);
  const said = statements.map(({ name, text }) => escapeMarkdown(isOwn ? text : `${name}: ${text}`));
  return [...(question ? [`## ${markdownLine(question.text, 300)}`] : []), ...said].join('\n\n');
}

/** Offers the notes to the index, like any other source. */
export function notesConnector(notes: Pick<Notes, 'list'>): SourceConnector {
  let texts = new Map<string, Buffer>();
  return {
    test: async () => void (await notes.list()),

    async list() {
      const all = await notes.list();
      texts = new Map(all.map((note) => [String(note.number), Buffer.from(toMarkdown(note))]));
      const documents = all.map((note) => ({
        id: String(note.number),
        format: 'md',
        version: String(note.at),
        modified: note.at,
        bytes: texts.get(String(note.number))?.length,
        title: noteTitle(note),
        url: note.url,
        audience: note.audience,
      }));
      return { documents, skipped: [], mayBeEmpty: true };
    },

    read: async ({ id }) => texts.get(id) ?? Promise.reject(new Error('it has been removed')),
  };
}
