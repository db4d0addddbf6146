import type { Block, Content } from '../types.ts';
import { listShapes, readShape } from './drawing.ts';
import { findMainPart, findTarget, NOT_IN_TEXT, type OfficeFile, openOfficeFile } from './file.ts';
import { readSlideShapes } from './slide-shapes.ts';
import { joinBlocks, slideBlocks } from './spans.ts';
import { child, elements, isTrue, wholeNumber, type XmlElement } from './xml.ts';

/** A PowerPoint presentation. Hidden slides are left out, but counted, as PowerPoint counts them. */
export function readPptx(bytes: Buffer): Content {
  const file = openOfficeFile(bytes, 'a PowerPoint presentation');
  const path = findMainPart(file, 'ppt/presentation.xml');
  const presentation = file.requiredXml(path, 'presentation');
  const relations = file.relations(path);
  const firstNumber = wholeNumber(presentation.attributes.firstSlideNum, 1);
  const blocks = elements(child(presentation, 'sldIdLst')).flatMap(({ attributes }, index) =>
    readSlide(file, relations.get(attributes.id)?.target ?? '', firstNumber + index, child(presentation, 'sldSz')),
  );
  return file.toContent(blocks);
}

/** The role that the layout gives a shape, such as "title". */
function placeholderType(shape: XmlElement): string {
  const placeholder = child(shape, 'nvSpPr', 'nvPr', 'ph');
  return placeholder ? (placeholder.attributes.type ?? 'body') : '';
}

function readSlide(file: OfficeFile, path: string, number: number, size: XmlElement | undefined): Block[] {
  const slide = file.requiredXml(path, 'sld');
  if (!isTrue(slide.attributes.show ?? '1')) return [];
  const context = { file, relations: file.relations(path) };
  if (findTarget(context.relations, 'comments')) file.omit('comment list', NOT_IN_TEXT);
  const shapes = listShapes(child(slide, 'cSld'));
  const title = shapes.find((shape) => /^(title|ctrTitle)$/.test(placeholderType(shape)));
  const body = readSlideShapes(slide, size, context, (shape) => shape !== title && placeholderType(shape) !== 'sldNum');
  const notes = readNotes(file, findTarget(context.relations, 'notesSlide'));
  return slideBlocks(number, title ? joinBlocks(readShape(title, context)) : '', body, notes);
}

function readNotes(file: OfficeFile, path: string | undefined): Block[] {
  if (!path) return [];
  const context = { file, relations: file.relations(path) };
  return listShapes(child(file.xml(path), 'cSld'))
    .filter((shape) => /^(body)?$/.test(placeholderType(shape)))
    .flatMap((shape) => readShape(shape, context));
}
