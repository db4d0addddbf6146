import { DomUtils } from 'htmlparser2';
import { oneLine } from '../../text/text.ts';
import { markRaised } from '../raised.ts';
import { type Element, hasClass, parentElement } from './tree.ts';

/** The types of input that show their value as text. */
const TEXT_INPUT = /^(text|number|email|tel|url|search|date|time|datetime-local|month|week)?$/i;

/** Raised text, given the text before it. One that links to a place in the page is a footnote mark. */
export function raisedText(element: Element, text: string, before: string): string {
  const isNoteLink = ({ name, attribs }: Element) => name === 'a' && Boolean(attribs.href?.includes('#'));
  const parent = parentElement(element);
  const isLinked = DomUtils.existsOne(isNoteLink, [element]) || (parent && isNoteLink(parent));
  return markRaised(text, before, Boolean(isLinked));
}

/** The text that stands for an element which shows something other than its own words. Undefined for any other. */
export function symbolText(element: Element, readsPictures: boolean): string | undefined {
  const { name, attribs } = element;
  if (attribs.type === 'checkbox') return 'checked' in attribs ? '[x] ' : '[ ] ';
  if (name === 'input') return attribs.value && TEXT_INPUT.test(attribs.type ?? '') ? ` ${attribs.value} ` : '';
  if (name === 'select') {
    const chosen = DomUtils.findAll((option) => 'selected' in option.attribs, element.children);
    return ` ${chosen.map((option) => DomUtils.textContent(option)).join(', ')} `;
  }
  // Notion draws its check boxes with CSS.
  if (hasClass(element, 'checkbox-on')) return '[x] ';
  if (hasClass(element, 'checkbox-off')) return '[ ] ';
  if (name === 'img') return attribs.alt && (readsPictures || hasClass(element, 'emoticon')) ? ` ${attribs.alt} ` : '';
  if (name !== 'math') return undefined;
  const source = DomUtils.findOne((child) => child.attribs.encoding === 'application/x-tex', element.children);
  return source ? oneLine(DomUtils.textContent(source)) : (attribs.alttext ?? formulaText(element));
}

const OPERATORS: Record<string, string> = { msup: '^', mfrac: '/', msub: '_' };

/** MathML on one line. Fractions and powers keep their signs, or their digits would run together. */
function formulaText(element: Element): string {
  const parts = element.children.filter(DomUtils.isTag).map(formulaText);
  if (parts.length === 0) return DomUtils.textContent(element).trim();
  const group = (part = '') => (/^[\p{L}\d.]+$/u.test(part) ? part : `(${part})`);
  if (element.name === 'msqrt') return `√${group(parts.join(''))}`;
  if (element.name === 'msubsup') return `${parts[0]}_${group(parts[1])}^${group(parts[2])}`;
  const operator = OPERATORS[element.name];
  return operator
    ? parts.map(group).join(operator)
    : parts.join(element.name === 'mrow' || element.name === 'math' ? '' : ' ');
}

/** Where a link leads. Google Docs exports send every link through a redirect. */
export function linkAddress({ attribs: { href = '' } }: Element): string {
  const isRedirect = href.startsWith('https://www.google.com/url?');
  return (isRedirect && new URL(href).searchParams.get('q')) || href;
}
