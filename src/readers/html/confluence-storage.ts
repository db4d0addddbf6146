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
  'ac:adf-fallback': 'template',
};
/** Macros without a body that show no text of their own, or only the page's headings and neighbours. */
const NAVIGATION_MACROS = /^(anchor|toc|children|pagetree|status)$/;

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
    element.name = text === undefined ? htmlName(element) : 'span';
  }
  const unread = [...new Set(dynamic)].map(
    (name) => `its "${name}" macro is not read, because only Confluence can fill it in`,
  );
  return { page, unread };
}

function htmlName({ name, attribs }: Element): string {
  if (name === 'ac:parameter') return attribs['ac:name'] === 'title' ? 'p' : 'template';
  return name.startsWith('ri:') ? 'template' : (HTML_NAMES[name] ?? name);
}

/** The words that Confluence shows for an element which keeps them in attributes or parameters. */
function shownText(element: Element): string | undefined {
  const { name, attribs } = element;
  if (name === 'time') return attribs.datetime;
  if (name === 'ac:emoticon') return `(${attribs['ac:name']})`;
  if (name === 'ac:task-status') return DomUtils.textContent(element).trim() === 'complete' ? '[x] ' : '[ ] ';
  if (name === 'ac:link' && childrenNamed(element, /-body$/).length === 0) {
    const target = childrenNamed(element, /^ri:/)[0]?.attribs;
    return target?.['ri:content-title'] ?? target?.['ri:filename'] ?? target?.['ri:username'] ?? attribs['ac:anchor'];
  }
  if (name !== 'ac:structured-macro' || !/^(status|jira)$/.test(attribs['ac:name'] ?? '')) return undefined;
  const shown = childrenNamed(element, /^ac:parameter$/).filter((child) =>
    /^(title|key)$/.test(child.attribs['ac:name'] ?? ''),
  );
  return DomUtils.textContent(shown);
}
