import type { Block, Content } from '../types.ts';
import { trackFields } from './docx-fields.ts';
import { readInsertedFiles } from './docx-inserted.ts';
import { createNumbering } from './docx-numbering.ts';
import { type RunContext, readRuns } from './docx-runs.ts';
import { readWordStyles } from './docx-styles.ts';
import { readWordTable } from './docx-table.ts';
import { findMainPart, findTarget, openOfficeFile } from './file.ts';
import { readGraphic } from './graphics.ts';
import { formatNumeral } from './numerals.ts';
import { addRunningText, joinBlocks, joinSpans, paragraphBlocks } from './spans.ts';
import { child, descendants, elements, isOn, type XmlElement } from './xml.ts';

interface Context extends RunContext {
  nextMarker(paragraph: XmlElement): string;
  inserted: Map<XmlElement, Block[]>;
}

/** A Word document: its body with each note after the paragraph that cites it, and its headers and footers once. */
export async function readDocx(bytes: Buffer): Promise<Content> {
  const file = openOfficeFile(bytes, 'a Word document');
  const path = findMainPart(file, 'word/document.xml');
  const body = child(file.requiredXml(path, 'document'), 'body');
  const relations = file.relations(path);
  const styles = readWordStyles(file.xml(findTarget(relations, 'styles')));
  const nextMarker = createNumbering(file.xml(findTarget(relations, 'numbering')), styles);
  const inserted = await readInsertedFiles(body, { file, relations });
  const base: Context = {
    inserted,
    file,
    styles,
    relations,
    nextMarker,
    fields: trackFields(false),
    citeNote: () => '',
  };

  const footnotes = createNotes(base, 'footnotes', '1');
  const endnotes = createNotes(base, 'endnotes', 'i');
  const citeNote = (reference: XmlElement) =>
    (reference.name === 'footnoteReference' ? footnotes : endnotes).cite(reference);
  const blocks = elements(body).flatMap((element) => [
    ...readBlocks(element, { ...base, citeNote }),
    ...footnotes.takeCited(),
    ...endnotes.takeCited(),
  ]);

  const sections = descendants(body, 'sectPr');
  const headers = readRunningText(sections, 'headerReference', base);
  const footers = readRunningText(sections, 'footerReference', base);
  return file.toContent(addRunningText(blocks, headers, footers));
}

function readBlocks(element: XmlElement, context: Context): Block[] {
  const readChildren = (parent: XmlElement) => elements(parent).flatMap((each) => readBlocks(each, context));
  switch (element.name) {
    case 'p': {
      const { spans, anchored } = readRuns(element, context);
      context.file.countOutput(spans.reduce((sum, { text, url = '' }) => sum + text.length + url.length, 0));
      const text = joinSpans(spans);
      // An empty item still takes a number, unless the paragraph mark itself is deleted or hidden.
      const isGone = !text && ['del', 'moveFrom', 'vanish'].some((name) => isOn(child(element, 'pPr', 'rPr', name)));
      const marker = isGone ? '' : context.nextMarker(element);
      return [
        ...paragraphBlocks(text, marker, context.styles.headingLevel(element)),
        ...anchored.flatMap((each) => readBlocks(each, context)),
      ];
    }
    case 'tbl':
      return readWordTable(element, context, readChildren);
    case 'altChunk':
      return context.inserted.get(element) ?? [];
    case 'graphicData':
      return readGraphic(element, context);
    case 'del':
    case 'moveFrom':
      return [];
    default:
      return readChildren(element);
  }
}

/** Footnotes or endnotes, numbered in the order in which the text cites them. */
function createNotes(base: Context, type: string, numeralStyle: string) {
  const path = findTarget(base.relations, type);
  const context = { ...base, relations: path ? base.file.relations(path) : base.relations, fields: trackFields(false) };
  const uncited = new Map(elements(base.file.xml(path)).map((note) => [note.attributes.id, note]));
  const cited: Block[] = [];
  let total = 0;
  return {
    cite({ attributes: { id } }: XmlElement): string {
      const note = uncited.get(id);
      if (!note) return '';
      uncited.delete(id);
      const mark = `[${formatNumeral(++total, numeralStyle)}]`;
      cited.push(...paragraphBlocks(joinBlocks(readBlocks(note, context)), mark));
      return mark;
    },
    takeCited: () => cited.splice(0),
  };
}

/** The headers or the footers that some page shows. Word keeps those for first and even pages when they are switched off. */
function readRunningText(sections: XmlElement[], referenceName: string, base: Context): Block[] {
  const { file, relations } = base;
  const isShown: Record<string, boolean> = {
    default: true,
    first: sections.some((section) => isOn(child(section, 'titlePg'))),
    even: isOn(child(file.xml(findTarget(relations, 'settings')), 'evenAndOddHeaders')),
  };
  const paths = sections
    .flatMap((section) => elements(section, referenceName))
    .flatMap(({ attributes: { id, type = 'default' } }) => (isShown[type] && relations.get(id)?.target) || []);
  // A picture in a header or footer is a logo, and not worth a warning.
  const quiet = { ...file, omit: () => {} };
  return [...new Set(paths)].flatMap((path) => {
    const context = { ...base, file: quiet, relations: file.relations(path), fields: trackFields(true) };
    return elements(file.xml(path)).flatMap((element) => readBlocks(element, context));
  });
}
