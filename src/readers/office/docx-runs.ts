import { type Fields, formFieldText, symbolText, tickBox } from './docx-fields.ts';
import type { WordStyles } from './docx-styles.ts';
import { equationText } from './equation.ts';
import { NOT_IN_TEXT, type Part } from './file.ts';
import { POSITIONS, type Span } from './spans.ts';
import { child, descendants, elements, isOn, isTrue, textContent, type XmlElement } from './xml.ts';

/** Struck-out text is left out like hidden text: it is no longer true, and as plain text it would read as if it were. */
const UNREAD_FORMATS = ['vanish', 'strike', 'dstrike'];
/** In half points. A smaller shift only lines text up. */
const MIN_SHIFT = 3;

export interface RunContext extends Part {
  styles: WordStyles;
  fields: Fields;
  /** Queues a footnote or endnote to be read, and gives its mark. */
  citeNote(reference: XmlElement): string;
}

/** The visible text of a paragraph, and the text boxes and graphics that are anchored in it. */
export function readRuns(paragraph: XmlElement, context: RunContext): { spans: Span[]; anchored: XmlElement[] } {
  const { file, styles, relations, fields } = context;
  const anchored: XmlElement[] = [];
  const findFormat = styles.runFormats(paragraph);
  const visitChildren = (element: XmlElement | undefined) => elements(element).flatMap(visit);

  function visit(element: XmlElement): Span[] {
    switch (element.name) {
      case 'pPr':
      case 'del':
      case 'moveFrom':
        return [];
      case 'r':
        return readRun(element);
      case 'oMath':
      case 'oMathPara':
        return [{ text: equationText(element).trim() }];
      case 'hyperlink': {
        const { id, anchor } = element.attributes;
        const target = relations.get(id)?.target;
        return visitChildren(element).map((span) => ({
          ...span,
          url: target && anchor ? `${target}#${anchor}` : target,
        }));
      }
      case 'fldSimple': {
        fields.begin(element.attributes.instr, true);
        const spans = visitChildren(element);
        fields.end();
        return spans;
      }
      case 'sdt': {
        const box = child(element, 'sdtPr', 'checkbox');
        const spans = visitChildren(child(element, 'sdtContent'));
        return box && spans.length > 0 ? [{ text: tickBox(isOn(child(box, 'checked'))) }] : spans;
      }
      default:
        return visitChildren(element);
    }
  }

  const measure = (run: XmlElement) => ({
    size: Number(findFormat(run, 'sz')?.attributes.val) || styles.defaultSize,
    shift: Number(findFormat(run, 'position')?.attributes.val) || 0,
  });
  let baseline = measure(paragraph);

  /** The position of a run that is moved off the line by hand, and is smaller than the text before it. */
  function shiftedPosition(run: XmlElement): Span['position'] {
    if (!child(run, 't')) return undefined;
    const { size, shift } = measure(run);
    const rise = shift - baseline.shift;
    if (shift !== 0 && size < baseline.size && Math.abs(rise) >= MIN_SHIFT) return rise > 0 ? 'raised' : 'lowered';
    if (/[^\s/⁄]/.test(textContent(run))) baseline = { size, shift };
    return undefined;
  }

  function readRun(run: XmlElement): Span[] {
    const isShown = !UNREAD_FORMATS.some((name) => isOn(findFormat(run, name)));
    const position = POSITIONS[findFormat(run, 'vertAlign')?.attributes.val ?? ''] ?? shiftedPosition(run);
    return elements(run).flatMap((item) => {
      const { fldCharType } = item.attributes;
      if (item.name === 'instrText') fields.addCode(textContent(item));
      if (fldCharType === 'separate') fields.startResult();
      if (fldCharType === 'end') fields.end();
      const text = isShown ? itemText(item) : '';
      const spans = text
        ? fields.show({ text, position: item.name.endsWith('noteReference') ? undefined : position })
        : [];
      if (fldCharType === 'begin') fields.begin();
      return spans;
    });
  }

  function itemText(item: XmlElement): string {
    switch (item.name) {
      case 't':
        return textContent(item);
      case 'tab':
      case 'ptab':
      case 'br':
      case 'cr':
        return ' ';
      case 'noBreakHyphen':
        return '-';
      case 'fldChar':
        return formFieldText(child(item, 'ffData'));
      case 'footnoteReference':
      case 'endnoteReference':
        return context.citeNote(item);
      case 'commentReference':
        file.omit('comment', NOT_IN_TEXT);
        return '';
      case 'sym':
      case 'symEx': {
        const text = symbolText(item);
        if (!text) file.omit('symbol', 'the font is a picture font');
        return text ?? ' ';
      }
      case 'ruby':
        return descendants(child(item, 'rubyBase'), 't').map(textContent).join('');
      case 'object':
        file.omit('embedded object');
        return ' ';
      case 'drawing':
      case 'pict':
        if (isTrue(descendants(item, 'docPr')[0]?.attributes.hidden)) return '';
        for (const graphic of descendants(item, 'graphicData')) anchored.push(graphic);
        for (const box of descendants(item, 'txbxContent')) anchored.push(box);
        if (descendants(item, 'imagedata').length > 0) file.omit('picture');
        return '';
      default:
        return elements(item).map(itemText).join('');
    }
  }

  return { spans: visitChildren(paragraph), anchored };
}
