import { posix } from 'node:path';
import { parseDate } from '../../text/dates.ts';
import { count } from '../../text/text.ts';
import type { Block, Content } from '../types.ts';
import { corruptError, MAX_UNPACKED_BYTES, openArchive, tooLargeError } from './archive.ts';
import { type Consumer, child, elements, parseXml, textContent, type XmlElement } from './xml.ts';

/** A pointer from one part to another, whose path is `target`, or to a web address. */
export interface Relation {
  /** The last word of the type's URL, such as "styles". */
  type: string;
  target: string;
}
export type Relations = Map<string | undefined, Relation>;

/** An office file while it is read: its parts, and the tally of what was left out. */
export interface OfficeFile {
  bytes(path: string): Buffer | undefined;
  xml(path: string | undefined, consume?: Consumer): XmlElement | undefined;
  /** As `xml`, but refuses the file unless the part is there and its root has that name. */
  requiredXml(path: string | undefined, rootName: string, consume?: Consumer): XmlElement;
  relations(path: string): Relations;
  /** Counts output against the size limit, since repeats, merges and shared strings make much text from little XML. */
  countOutput(bytes: number): void;
  /** Notes one thing that a person would see and that is not read, such as a "chart". */
  omit(noun: string, cause?: string): void;
  toContent(blocks: Block[]): Content;
}

/** A part that is being read, such as a slide, with what it points to. */
export interface Part {
  file: OfficeFile;
  relations: Relations;
}

/** `kind` completes the refusal "it is corrupt, or not …". */
export function openOfficeFile(archive: Buffer, kind: string): OfficeFile {
  const bytes = openArchive(archive, kind);
  const omitted = new Map<string, { total: number; cause: string }>();
  let outputBytes = 0;

  const xml: OfficeFile['xml'] = (path, consume) => {
    const part = path === undefined ? undefined : bytes(path);
    return part && parseXml(part, consume);
  };
  return {
    bytes,
    xml,
    requiredXml(path, rootName, consume) {
      const root = xml(path, consume);
      if (root?.name !== rootName) throw corruptError(kind);
      return root;
    },
    relations(path) {
      const { dir, base } = posix.parse(path);
      return new Map(
        elements(xml(posix.join(dir, '_rels', `${base}.rels`))).map(({ attributes }) => {
          const { Id, Type = '', Target = '', TargetMode } = attributes;
          const target = TargetMode === 'External' ? Target : posix.resolve('/', dir, Target);
          return [Id, { type: posix.basename(Type), target }];
        }),
      );
    },
    countOutput(added) {
      outputBytes += added;
      if (outputBytes > MAX_UNPACKED_BYTES) throw tooLargeError();
    },
    omit(noun, cause = 'only text and tables are') {
      omitted.set(noun, { total: (omitted.get(noun)?.total ?? 0) + 1, cause });
    },
    toContent(blocks) {
      const modified = child(xml('docProps/core.xml'), 'modified') ?? child(xml('meta.xml'), 'meta', 'date');
      const unread = [...omitted].map(
        ([noun, { total, cause }]) =>
          `its ${total === 1 ? `${noun} is` : `${count(total, noun)} are`} not read (${cause})`,
      );
      return { date: parseDate(textContent(modified)), blocks, ...(unread.length > 0 && { unread }) };
    },
  };
}

/** Causes for `omit` that several formats share. */
export const NOT_IN_TEXT = 'only the text itself is';
export const NO_SAVED_RESULT = 'no result is saved; open the file in a spreadsheet program and save it';

export const findTarget = (relations: Relations, type: string) =>
  [...relations.values()].find((relation) => relation.type === type)?.target;

/** The path of the part that holds an Office Open XML file's body. */
export const findMainPart = (file: OfficeFile, usualPath: string) =>
  findTarget(file.relations(''), 'officeDocument') ?? usualPath;
