import { DomUtils } from 'htmlparser2';
import type { StyleLookup } from './styles.ts';
import { type Element, findAncestor, hasClass, parentElement, tagSet } from './tree.ts';

export const SKIPPED_TAGS = tagSet('head title script style template noscript nav footer svg iframe select');
const STRIKETHROUGH_TAGS = tagSet('s del strike');
const FOOTER_OWNERS = tagSet('article section aside blockquote figure details');
const ACCORDION_NAME = /accordion|collaps|toggle|expand|disclos|spoiler|faq|question|answer/i;
const ACCORDION_LABEL = /[?？]$|^[+▶▸►▼▾]|\b(show|more|details|expand|reveal)\b/i;

/** A control that expands a section. Its text is read, because it is the section's title. */
const isToggle = ({ name, attribs, parent }: Element) =>
  'aria-expanded' in attribs ||
  'aria-controls' in attribs ||
  (name === 'button' && parent !== null && DomUtils.isTag(parent) && /^(h[1-6]|dt)$/.test(parent.name));

/** Whether a button opens the element after it, going by its label or the names in their markup. "Copy" does not. */
function opensNext(button: Element): boolean {
  const markup = [button, parentElement(button), DomUtils.nextElementSibling(button)]
    .flatMap((element) => Object.entries(element?.attribs ?? {}).filter(([name]) => name !== 'style'))
    .join(' ');
  return isToggle(button) || ACCORDION_NAME.test(markup) || ACCORDION_LABEL.test(DomUtils.textContent(button).trim());
}

/** Whether an element is hidden and leaves no gap. */
export const isRemoved = (element: Element, styles: StyleLookup) =>
  'hidden' in element.attribs || Boolean(styles(element).isHidden);

/** Whether an element is hidden. Pages that hide their whole body do so only until a script has run. */
export const isHidden = (element: Element, styles: StyleLookup) =>
  !/^(html|body)$/.test(element.name) && (isRemoved(element, styles) || Boolean(styles(element).isInvisible));

/** Whether an element never holds content. A footer does where it belongs to a part of the page, and a list shows its choice. */
function isSkipped(element: Element): boolean {
  if (element.name !== 'footer') return element.name !== 'select' && SKIPPED_TAGS.has(element.name);
  return element.attribs.role === 'contentinfo' || !findAncestor(element, ({ name }) => FOOTER_OWNERS.has(name));
}

/** Struck text is no longer true, and as plain text it would read as if it were. Notion also strikes out a task that is done. */
const isStruck = (element: Element, styles: StyleLookup) =>
  STRIKETHROUGH_TAGS.has(element.name) || (styles(element).isStruck && !hasClass(element, 'to-do-children-checked'));

/** Whether an element's text is read. Hidden text is, only where a visitor could unfold it, as in an accordion or a tab. */
export function isRead(element: Element, styles: StyleLookup): boolean {
  const { name, attribs } = element;
  // KaTeX writes each formula twice, and this copy is loose glyphs.
  if (isSkipped(element) || isStruck(element, styles) || hasClass(element, 'katex-html')) return false;
  if (name === 'button') {
    const next = DomUtils.nextElementSibling(element);
    return isToggle(element) || (next !== null && isHidden(next, styles) && opensNext(element));
  }
  if (!isHidden(element, styles) || attribs.hidden === 'until-found' || attribs.role === 'tabpanel') return true;
  const before = DomUtils.prevElementSibling(element);
  return before !== null && ((before.name === 'button' && opensNext(before)) || DomUtils.existsOne(isToggle, [before]));
}
