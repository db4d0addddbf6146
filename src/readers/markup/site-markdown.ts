import { withoutComments } from './comments.ts';
import { admonitionTitle, attribute } from './containers.ts';
import { unwrapContainers } from './site-blocks.ts';
import { notIncluded } from './unread.ts';

/** Any sign of the markup below. Ordinary Markdown has none, and is passed on untouched. */
const SITE_MARKUP =
  /%%|\[[[!^]|\{[{%#:]|\{ ?\/\*|\{ ?[.#]|\)\{|:::|!!!|\?\?\?|\/\/\/ |==[^=\n]|--8<--|<[A-Z][a-z]|<aside>|^(?:import|export) | \^\w{6}$|:(?:material|octicons|fontawesome)-/m;

const CODE_SPAN = /(?<![`\\])(`{1,4})(?!`)(?:[^\n]|\n(?!\n)){1,1000}?(?<!`)\1(?!`)/g;
/** Notion starts a database page with its title and then one property a line. */
const PROPERTIES = /^(\s*# .*\n\n)((?:[^\s:#>|`*-][^\n:]{0,40}: .*(?:\n|$)){2,100})(?=\n|$)/;

const REWRITES: [pattern: RegExp, replacement: string][] = [
  // MDX: imports, exports, and expressions that are only a string.
  [/^import (?:[\w*{][\w\s*{},]{0,1000} from )?['"][^'"\n]+['"];?[ \t]*$/gm, ''],
  [/(?<=^\n?|\n\n)export (?:(?:const|let) \w+ =|function \w+\(|default \w+[;( ]).*(?:\n.+){0,200}/g, ''],
  [/\{(["']) \1\}/g, ' '],
  // Heading ids and attribute lists: `{#id}`, `{: .class }`, and `{ width="300" }` after a link.
  [/(?<=[ )*])\{:? ?[#.][a-z][^{}\n,]{0,200}\}(?=[ \t#]*$)|^\{:[^{}\n]{1,200}\}[ \t]*$/gim, ''],
  [/(?<=\))\{:? ?(?:[#.][a-z]|[\w-]+=)[^{}\n]{0,200}\}/gi, ''],
  // Icons of Material for MkDocs. A tick or a cross may be all that a table cell holds, so their names stay.
  [/:(?:material|octicons|fontawesome)-(?:[a-z]+-)?(check|close|x|xmark)(?:-[\w-]{1,40})?:/g, '($1)'],
  [/:(?:material|octicons|fontawesome)-[\w-]{1,60}:/g, ''],
  // Obsidian: highlights and block ids.
  [/(?<![\w=])==(?=[^\s=])([^=\n]{1,500})(?<=\S)==(?![\w=])/g, '$1'],
  [/ \^(?=\d*[a-z])[a-z\d]{6}$/gm, ''],
  // Footnotes, which marked would take for link definitions and drop.
  [/^\[\^([\w-]{1,40})\]:/gm, '\n\\[$1\\]'],
  // Notion's callouts, whose first paragraph is Markdown too.
  [/^<aside>$/gm, '<aside>\n'],
];

const CALLOUT = /^((?: {0,8}>){1,5} ?)\[!([\w-]+)\][+-]?(.*)$/gm;
const WIKI_LINK = /(!?)\[\[(?=[^\s"'])([^[\]\n]{1,300})\]\](?![(\]])/g;
const SHORTCODE = /\{\{[<%] *(\/?) *([\w/.-]{1,60})(?![\w/.-])([^{}]{0,1000})[>%]\}\}/g;
const INCLUDE = /^[ \t]*-+8<-+ +"(.+)"[ \t]*$|\{% *include(?:[_-]\w+)? +["']?([\w./-]{1,200})[^{}]{0,500}%\}/gm;

/**
 * Rewrites the markup of MkDocs, Docusaurus, Hugo, Obsidian and Notion as standard Markdown that reads as their pages
 * do. `fields` is the front matter. `unread` names the text that the site would insert from elsewhere.
 */
export function toStandardMarkdown(source: string, fields: Record<string, string>) {
  const body = source.replace(PROPERTIES, (_, title: string, lines: string) => title + lines.replaceAll('\n', '\n\n'));
  if (!SITE_MARKUP.test(body)) return { markdown: body, unread: [] };

  // Code is set aside behind numbers between NUL characters, which a decoded file never holds.
  const code: string[] = [];
  const protect = (text: string) => `\0${code.push(text) - 1}\0`;
  const restore = (text: string): string =>
    text
      .split('\0')
      .map((part, i) => (i % 2 ? restore(code[Number(part)] ?? '') : part))
      .join('');

  const unread = new Set<string>();
  const leaveOut = (clause: string) => {
    unread.add(restore(clause));
    return '';
  };
  const prose = withoutComments(unwrapContainers(body, protect).replace(CODE_SPAN, protect));
  const markdown = replaceShortcodes(prose, fields, leaveOut)
    .replace(INCLUDE, (_, snippet?: string, file?: string) => leaveOut(notIncluded(snippet ?? file ?? '')))
    .replace(
      CALLOUT,
      (_, quote: string, kind: string, title: string) => `${quote}${admonitionTitle(kind, title)}\n${quote}`,
    )
    .replace(WIKI_LINK, (_, embeds: string, link: string) => {
      if (!embeds) return wikiLinkText(link);
      const [target = ''] = link.split(/\\?\|/);
      return /\.(png|jpe?g|gif|svg|webp)$/i.test(target) ? '' : leaveOut(notIncluded(target));
    });
  const rewritten = REWRITES.reduce((text, [pattern, replacement]) => text.replace(pattern, replacement), markdown);
  return { markdown: restore(rewritten), unread: [...unread] };
}

/** `[[folder/Note#Heading|words]]` shows its words, or else "folder/Note > Heading". */
function wikiLinkText(link: string): string {
  const [target = '', words] = link.split(/\\?\|/);
  if (/^_?toc_?$/i.test(target)) return '';
  return words ?? target.replace(/#\^[\w-]+$|^#/g, '').replace(/#(?=.)/g, ' > ');
}

/** Hugo runs a template for each shortcode. What stands between a pair stays, and so does a title or caption. */
function replaceShortcodes(text: string, fields: Record<string, string>, leaveOut: (clause: string) => string): string {
  const paired = new Set(Array.from(text.matchAll(SHORTCODE), ([, isEnd, name]) => isEnd && name));
  return text.replace(SHORTCODE, (_, _isEnd: string, name: string, attributes: string) => {
    const argument = /[\w./#-]+/.exec(attributes)?.[0] ?? '';
    if (/^(rel)?ref$/.test(name)) return argument;
    if (name === 'param' && Object.hasOwn(fields, argument.toLowerCase())) return fields[argument.toLowerCase()] ?? '';
    const shown = ['title', 'text', 'caption'].flatMap((key) => attribute(attributes, key) ?? []).join(' ');
    if (paired.has(name)) return shown && `${shown} `;
    return (
      shown || (/^(figure|toc)$/.test(name) ? '' : leaveOut(`the text of its shortcode ${name} is not in the file`))
    );
  });
}
