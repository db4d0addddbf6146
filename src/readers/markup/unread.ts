import { clip, oneLine } from '../../text/text.ts';

const MAX_NAME_CHARS = 200;

/** The clause for `Content.unread` about a file whose text a document pulls in. */
export const notIncluded = (name: string) =>
  `the file that it includes, ${clip(oneLine(name), MAX_NAME_CHARS)}, is not read as part of it`;
