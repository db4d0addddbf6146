import { DomUtils } from 'htmlparser2';
import type { StyleLookup } from './styles.ts';
import { type Element, hasClass, tagSet } from './tree.ts';

export const SKIPPED_TAGS = tagSet('head title script style template noscript nav footer svg iframe select');
const STRIKETHROUGH_TAGS = tagSet('s del strike');

/** A control that expands a section. Its text is read, because it is the section's title. */
const isToggle = ({ name, attribs, parent }: Element) =>
  'aria-expanded' in attribs ||
  'aria-controls' in attribs ||
  (name === 'button' && parent !== null && DomUtils.isTag(parent) && /^(h[1-6]|dt)$/.test(parent.name));

/** Whether an element is hidden. Pages that hide their whole body do so only until a script has run. */
export const isHidden = (element: Element, styles: StyleLookup) =>
  !/^(html|body)$/.test(element.name) && ('hidden' in element.attribs || Boolean(styles(element).isHidden));

/** Struck text is no longer true, and as plain text it would read as if it were. Notion also strikes out a task that is done. */
const isStruck = (element: Element, styles: StyleLookup) =>
  STRIKETHROUGH_TAGS.has(element.name) || (styles(element).isStruck && !hasClass(element, 'to-do-children-checked'));

/** Whether an element's text is read. Hidden text is, only where a visitor could unfold it, as in an accordion or a tab. */
export function isRead(element: Element, styles: StyleLookup): boolean {
  const { name, attribs } = element;
  // KaTeX writes each formula twice, and this copy is loose glyphs.
  if (SKIPPED_TAGS.has(name) || isStruck(element, styles) || hasClass(element, 'katex-html')) return false;
  if (name === 'button') {
    const next = DomUtils.nextElementSibling(element);
    return isToggle(element) || (next !== null && isHidden(next, styles));
  }
  if (!isHidden(element, styles) || attribs.hidden === 'until-found' || attribs.role === 'tabpanel') return true;
  const before = DomUtils.prevElementSibling(element);
  return before !== null && (before.name === 'button' || DomUtils.existsOne(isToggle, [before]));
}
