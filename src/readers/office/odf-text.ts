import type { Block } from '../types.ts';
import { NOT_IN_TEXT, type OfficeFile } from './file.ts';
import { documentTableBlocks } from './grid.ts';
import { MAX_LIST_DEPTH, type Numbering, nextMarker } from './odf-lists.ts';
import type { OdfStyles, TextFormat } from './odf-styles.ts';
import { createTableReader } from './odf-table.ts';
import { joinBlocks, joinSpans, PAGE_NUMBER, paragraphBlocks, type Span } from './spans.ts';
import { child, descendants, elements, isTrue, textContent, wholeNumber, type XmlElement } from './xml.ts';

/** Deleted text, descriptions for screen readers, and templates, none of which is on the page. */
const UNSEEN = /^(tracked-changes|forms|desc|ruby-text|number|script|.*-source|.*-decls)$/;
const SHAPES = /^(frame|g|custom-shape|rect|ellipse|circle|polygon|path|line|connector|caption|control|annotation)$/;
const OMITTED_NOUNS = new Map([
  ['image', 'picture'],
  ['object', 'embedded object'],
  ['object-ole', 'embedded object'],
  ['plugin', 'embedded object'],
  ['control', 'form field'],
]);

export interface OdfContext {
  file: OfficeFile;
  styles: OdfStyles;
  /** The lists so far, by id and by style name, so that a later list can continue one. */
  lists: Map<string, Numbering>;
  outlineCounters: number[];
  format: TextFormat;
  list?: { numbering: Numbering; depth: number };
  /** Set within a header or footer. */
  isRunningText?: boolean;
}

const isUnseen = ({ name, attributes }: XmlElement) =>
  UNSEEN.test(name) || attributes.display === 'none' || isTrue(attributes['is-hidden']);

export const readChildren = (parent: XmlElement | undefined, context: OdfContext): Block[] =>
  elements(parent).flatMap((element) => readBlocks(element, context));

/** Any part of an OpenDocument body: paragraphs, lists, tables, and the shapes that hold them. */
export function readBlocks(element: XmlElement, context: OdfContext): Block[] {
  const { name } = element;
  if (isUnseen(element)) return [];
  if (name === 'p' || name === 'h') return readParagraph(element, context);
  if (name === 'list') return readList(element, context);
  if (name === 'table') {
    const table = createTableReader(context.file, context.styles, (cell, format) =>
      readChildren(cell, { ...context, format, list: undefined }),
    );
    table.add(element);
    if (isTrue(element.attributes['use-first-row-styles']))
      for (const cell of table.cells) cell.isHeader ||= cell.row === 0;
    return documentTableBlocks(context.file, table.cells);
  }
  if (name === 'annotation') {
    context.file.omit('comment', NOT_IN_TEXT);
    return [];
  }
  const noun = OMITTED_NOUNS.get(name);
  if (noun && !context.isRunningText) context.file.omit(noun);
  // A frame lists versions of one thing, best first: a table and then a picture of it, for one.
  return name === 'frame'
    ? elements(element)
        .slice(0, 1)
        .flatMap((first) => readBlocks(first, context))
    : readChildren(element, context);
}

function readParagraph(paragraph: XmlElement, context: OdfContext, listMarker?: string): Block[] {
  const { styles } = context;
  const anchored: Block[][] = [];
  const styleName = paragraph.attributes['style-name'];
  if (descendants(paragraph, 'hidden-paragraph').some(({ attributes }) => isTrue(attributes['is-hidden']))) return [];

  function visit(node: XmlElement | string, format: TextFormat, url?: string): Span[] {
    const show = (text: string) =>
      format.isHidden || format.isStruck ? [] : [{ text, position: format.position, url }];
    if (typeof node === 'string') return show(node);
    const { name, attributes } = node;
    if (isUnseen(node)) return [];
    if (name === 's' || name === 'tab' || name === 'line-break') return show(' ');
    if (context.isRunningText && /^page-(number|count)$/.test(name)) return show(PAGE_NUMBER);
    if (name === 'note' || SHAPES.test(name)) {
      if (format.isHidden || format.isStruck) return [];
      const mark = name === 'note' ? `[${textContent(child(node, 'note-citation'))}]` : '';
      const blocks = readBlocks(node, { ...context, format: {}, list: undefined });
      anchored.push(mark ? paragraphBlocks(joinBlocks(blocks), mark) : blocks);
      return mark ? [{ text: mark }] : [];
    }
    const inner = styles.textFormat('text', attributes['style-name'], format);
    return node.children.flatMap((each) => visit(each, inner, name === 'a' ? attributes.href : url));
  }

  const format = styles.textFormat('paragraph', styleName, context.format);
  const text = joinSpans(paragraph.children.flatMap((node) => visit(node, format)));
  if (paragraph.name === 'p') {
    const isTitle =
      styleName === 'Title' ||
      styles.lineage('paragraph', styleName).some(({ attributes }) => attributes.name === 'Title');
    return [...paragraphBlocks(text, listMarker, isTitle ? 1 : undefined), ...anchored.flat()];
  }
  const level = Math.min(wholeNumber(paragraph.attributes['outline-level'], 1) || 1, MAX_LIST_DEPTH);
  const outline = { style: styles.outlineStyle(), counters: context.outlineCounters };
  const isUnnumbered = isTrue(paragraph.attributes['is-list-header']) || findListStyleName(styleName, styles) === '';
  const marker = listMarker ?? (isUnnumbered ? '' : nextMarker(outline, level, paragraph.attributes['start-value']));
  return [...paragraphBlocks(text, marker, level), ...anchored.flat()];
}

/** The list style that a paragraph style names. An empty name switches numbering off. */
const findListStyleName = (styleName: string | undefined, styles: OdfStyles) =>
  styles.lineage('paragraph', styleName).find(({ attributes }) => 'list-style-name' in attributes)?.attributes[
    'list-style-name'
  ];

function readList(list: XmlElement, context: OdfContext): Block[] {
  const { styles, lists } = context;
  const { id, 'continue-list': continuedId, 'continue-numbering': continues } = list.attributes;
  const ownStyleName = list.attributes['style-name'];
  const styleName = ownStyleName ?? findListStyleName(child(list, 'list-item', 'p')?.attributes['style-name'], styles);
  const continued = lists.get(continuedId ? `#${continuedId}` : isTrue(continues) ? `${styleName}` : '');
  const outer = context.list?.numbering;
  const style = outer && !ownStyleName ? outer.style : (styles.listStyle(styleName) ?? styles.outlineStyle());
  const numbering = { style, counters: (outer ?? continued)?.counters ?? [] };
  if (!outer) lists.set(`${styleName}`, numbering).set(`#${id}`, numbering);

  const depth = Math.min((context.list?.depth ?? 0) + 1, MAX_LIST_DEPTH);
  const inner = { ...context, list: { numbering, depth } };
  return elements(list).flatMap((item) =>
    elements(item).flatMap((element, index) => {
      if (element.name !== 'p' && element.name !== 'h') return readBlocks(element, inner);
      const isNumbered = index === 0 && item.name === 'list-item';
      return readParagraph(
        element,
        inner,
        isNumbered ? nextMarker(numbering, depth, item.attributes['start-value']) : '',
      );
    }),
  );
}
