import { DomUtils } from 'htmlparser2';
import { type Element, findAncestor, type Node } from '../../readers/html/tree.ts';

const ROLES = /^(navigation|banner|contentinfo|search|menu|menubar|dialog|alertdialog)$/;
const CONTAINERS = /^(div|section|aside|header|form|ul|ol|td|dialog)$/;
const MENU_NAME = /nav|menu|side-?bar|breadcrumb|\btoc\b|pagination|pager|header|footer|related/i;
const FRAME_NAME = /(^|\s)((site|page|global)[-_]?)?(footer|masthead)(\s|$)/i;
const CONSENT_NAME = /cookie|consent|gdpr|onetrust|cc-(window|banner)/i;
const MAX_BANNER_CHARS = 1500;

const textLength = (nodes: Node | Node[]) => DomUtils.textContent(nodes).replace(/\s+/g, '').length;
const holds = ({ children }: Element, tags: RegExp) => DomUtils.existsOne(({ name }) => tags.test(name), children);

const isMostlyLinks = (element: Element) =>
  textLength(DomUtils.getElementsByTagName('a', element.children)) > 0.6 * textLength(element);

/** A section about cookies has a heading and no button, and a banner the reverse. */
const isConsentBanner = (element: Element) =>
  textLength(element) < MAX_BANNER_CHARS &&
  /cookie/i.test(DomUtils.textContent(element)) &&
  !holds(element, /^(pre|code|table)$/) &&
  (holds(element, /^(button|input)$/) || !holds(element, /^h\d$/));

/** A name alone is weak evidence, since "menu" may be the canteen's. So the element must also look the part. */
function isBoilerplate(element: Element, hasMain: boolean): boolean {
  const { name, attribs } = element;
  const names = `${attribs.id ?? ''} ${attribs.class ?? ''} ${attribs['aria-label'] ?? ''}`;
  if (name === 'a') return /skip|headerlink|edit-?(this-)?page/i.test(names);
  const hasRole = ROLES.test(attribs.role ?? '') || name === 'dialog';
  if (!(hasRole || CONTAINERS.test(name)) || holds(element, /^(h1|main|article)$/)) return false;
  if (hasRole || (CONSENT_NAME.test(names) && isConsentBanner(element))) return true;
  if ((MENU_NAME.test(names) || name === 'aside') && isMostlyLinks(element)) return !holds(element, /^(pre|code)$/);
  const isFrame = FRAME_NAME.test(names) || name === 'header' || (name === 'aside' && hasMain);
  return isFrame && !findAncestor(element, (parent) => /^(main|article|section)$/.test(parent.name));
}

/**
 * Removes what surrounds every page of a site: menus, banners and footers that are marked by a role or a name.
 * The HTML reader itself leaves out `<nav>`, `<footer>` and whatever is outside `<main>`.
 */
export function removeBoilerplate(page: Node[]): void {
  const hasMain = DomUtils.existsOne(({ name }) => name === 'main' || name === 'article', page);
  for (const element of DomUtils.findAll((one) => isBoilerplate(one, hasMain), page)) DomUtils.removeElement(element);
}
