/** A box or tab around a stretch of Markdown, as site generators write them. */
export interface Container {
  /** A line that is shown above the content. */
  title?: string;
  /** The label, if it is a tab. */
  tab?: string;
  /** The line that ends it, without spaces. Without one, it ends where its indentation does. */
  end?: string;
  isCode?: boolean;
}

/** The value of the first attribute, as in `label="macOS"`, whose name matches the pattern `names`. */
export const attribute = (attributes: string, names: string) =>
  new RegExp(String.raw`(?:^|\s)(?:${names})=\{?(["'])(.*?)\1`).exec(attributes)?.[2];

/** The line above an admonition: its own title, or else its kind, as in "Warning:". */
export function admonitionTitle(kind: string, title?: string): string {
  const text = title?.trim() || kind.charAt(0).toUpperCase() + kind.slice(1).toLowerCase();
  return /[.:?!]$/.test(text) ? text : `${text}:`;
}

/** The container that a line opens. `endTags` has the end tags of the document, without spaces. */
export function parseContainer(line: string, endTags: Set<string>): Container | undefined {
  return parseMkDocs(line) ?? parseFenced(line) ?? parseTagged(line, endTags);
}

function parseMkDocs(line: string): Container | undefined {
  const [, tab] = /^===[!+]{0,2} +"(.*)"$/.exec(line) ?? [];
  if (tab) return { tab };
  const [, kind, title] = /^(?:!!!|\?\?\?\+?) ?([a-z][\w-]*)(?: [a-z-]+){0,3}(?: +"(.*)")?$/i.exec(line) ?? [];
  return kind ? { title: admonitionTitle(kind, title) } : undefined;
}

/** Docusaurus's `:::tip[Title]` and Material for MkDocs's `/// note | Title`. */
function parseFenced(line: string): Container | undefined {
  const [, end, kind, rest = ''] = /^(:{3,}|\/{3,}) ?\{?([a-z][\w-]*)\}?(?=$|[ [{])(.*)/i.exec(line) ?? [];
  if (!kind) return undefined;
  const title = rest.replace(/\{[^{}]*\}$/, '').replace(/^\[(.*)\]$|^ \|/, '$1');
  return /^tab(-item)?$/.test(kind) ? { end, tab: title.trim() } : { end, title: admonitionTitle(kind, title) };
}

const COMPONENT = /^<([A-Z][a-z][\w.]*)(\s.*)?(?<!\/)>$/;
const SHORTCODE = /^\{\{[<%] *([\w/-]+)(\s[^{}]*)?[>%]\}\}$/;
const LIQUID_TAG = /^\{% *(\w+)(\s[^{}]*)?%\}$/;
export const END_TAG = /<\/[A-Z][\w.]*>|\{\{[<%] *\/ *[\w/-]+ *[>%]\}\}|\{% *end\w+ *%\}/g;

/** An MDX component, a Hugo shortcode or a Jekyll or GitBook tag that has a line to itself and an end tag. */
function parseTagged(line: string, endTags: Set<string>): Container | undefined {
  const [, name, attributes = ''] = COMPONENT.exec(line) ?? SHORTCODE.exec(line) ?? LIQUID_TAG.exec(line) ?? [];
  if (!name || name === 'comment' || attributes.includes('</')) return undefined;
  const end = endTag(line, name);
  if (!endTags.has(end)) return undefined;
  if (/^(highlight|CodeBlock)$/.test(name)) return { end, isCode: true };
  const title = attribute(attributes, 'label|title|header|name|tabName|summary');
  const unnamed = /^\s*"([^"]*)"/.exec(attributes)?.[1];
  if (/^tab(item)?$/i.test(name)) return { end, tab: title ?? unnamed ?? attribute(attributes, 'value') };
  const shown = /^tab/i.test(name) ? undefined : (title ?? (/^(details|expand)$/.test(name) ? unnamed : undefined));
  return { end, title: shown && admonitionTitle(name, shown) };
}

function endTag(startTag: string, name: string): string {
  if (startTag.startsWith('<')) return `</${name}>`;
  if (startTag.startsWith('{%')) return `{%end${name}%}`;
  return startTag.startsWith('{{<') ? `{{</${name}>}}` : `{{%/${name}%}}`;
}
