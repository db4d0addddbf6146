import { DomUtils } from 'htmlparser2';
import { childrenNamed, type Element, type Node, parseMarkup } from './tree.ts';

/** The HTML element that shows as each of Confluence's own does. `template` is never shown, and any other is a block. */
const HTML_NAMES: Record<string, string> = {
  'ac:plain-text-body': 'pre',
  'ac:task-list': 'ul',
  'ac:task': 'li',
  'ac:task-body': 'span',
  'ac:link': 'span',
  'ac:link-body': 'span',
  'ac:plain-text-link-body': 'span',
  'ac:inline-comment-marker': 'span',
  'ac:task-id': 'template',
  'ac:task-uuid': 'template',
  'ac:placeholder': 'template',
  'ac:adf-attribute': 'template',
};
/** Macros without a body that show no text of their own, or only the page's headings and lists of other pages. */
const NAVIGATION_MACROS =
  /^(anchor|toc|children|pagetree|status|recently-updated|blog-posts|contentbylabel|livesearch)$/;

/** Whether markup is in the storage format, which Confluence's API and its "View storage format" give. */
export const isConfluenceStorage = (html: string) => /<ac:[a-z-]+[\s/>]/.test(html);

/** Parses the storage format into plain HTML. `unread` names the macros whose text is not in the file. */
export function parseConfluenceStorage(xml: string): { page: Node[]; unread: string[] } {
  const escapeText = (text: string) => text.replaceAll('&', '&amp;').replaceAll('<', '&lt;');
  const html = xml.replace(/<!\[CDATA\[([\s\S]*?)(?:\]\]>|$)/g, (_, text) => escapeText(text));
  const page = parseMarkup(html, { recognizeSelfClosing: true });
  const elements = DomUtils.findAll(({ name }) => /^(ac:|ri:|time$)/.test(name), page);
  const dynamic = elements
    .filter((element) => element.name === 'ac:structured-macro' && childrenNamed(element, /-body$/).length === 0)
    .map(({ attribs }) => attribs['ac:name'] ?? '')
    .filter((name) => !NAVIGATION_MACROS.test(name));

  for (const element of elements) {
    const text = shownText(element);
    if (text !== undefined) element.children = parseMarkup(escapeText(text));
    if (text === undefined) rename(element);
    else element.name = 'span';
  }
  const unread = [...new Set(dynamic)].map(
    (name) => `its "${name}" macro is not read, because only Confluence can fill it in`,
  );
  return { page, unread };
}

/** Turns an element into the HTML that shows the same. */
function rename(element: Element): void {
  const { name, attribs } = element;
  if (name === 'ac:image' && childrenNamed(element, /^ac:caption$/).length === 0) {
    element.name = 'img';
    attribs.alt = attribs['ac:alt'] ?? '';
  } else if (name === 'ac:parameter') element.name = attribs['ac:name'] === 'title' ? 'p' : 'template';
  else if (name === 'ac:adf-fallback') element.name = hasAdfText(element) ? 'template' : 'div';
  else element.name = name.startsWith('ri:') ? 'template' : (HTML_NAMES[name] ?? name);
}

/** Whether the node that a fallback stands in for has text of its own, which the fallback would only repeat. */
const hasAdfText = ({ parent }: Element) =>
  DomUtils.findAll(({ name }) => name === 'ac:adf-content', parent?.children ?? []).some((content) =>
    DomUtils.textContent(content).trim(),
  );

/** Newer emoji all have the name "blue-star". Their character is in another attribute, at times as escapes. */
function emoticonText({ attribs }: Element): string {
  const { 'ac:name': name, 'ac:emoji-fallback': character, 'ac:emoji-shortname': shortName } = attribs;
  if (name !== 'blue-star') return `(${name})`;
  const decode = (_: string, hex: string) => String.fromCharCode(Number.parseInt(hex, 16));
  return character?.replace(/\\u([\da-f]{4})/gi, decode) ?? shortName ?? `(${name})`;
}

/** The words of a link that has none of its own. A mention holds only the person's id, unless the server is old. */
function linkText(link: Element): string | undefined {
  const [target] = childrenNamed(link, /^ri:/);
  const names = ['content-title', 'filename', 'username', 'space-key', 'value'];
  const text = names.map((name) => target?.attribs[`ri:${name}`]).find(Boolean);
  return text ?? (target?.name === 'ri:user' ? '(a person)' : link.attribs['ac:anchor']);
}

/** The words that Confluence shows for an element which keeps them in attributes or parameters. */
function shownText(element: Element): string | undefined {
  const { name, attribs } = element;
  if (name === 'time') return attribs.datetime;
  if (name === 'ac:emoticon') return emoticonText(element);
  if (name === 'ac:task-status') return DomUtils.textContent(element).trim() === 'complete' ? '[x] ' : '[ ] ';
  if (name === 'ac:link' && !DomUtils.textContent(element).trim()) return linkText(element);
  if (name === 'ac:structured-macro' && attribs['ac:name'] === 'anchor') return '';
  if (name !== 'ac:structured-macro' || !/^(status|jira)$/.test(attribs['ac:name'] ?? '')) return undefined;
  const shown = childrenNamed(element, /^ac:parameter$/).filter((child) =>
    /^(title|key)$/.test(child.attribs['ac:name'] ?? ''),
  );
  return DomUtils.textContent(shown);
}
