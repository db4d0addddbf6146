import { decodeXML } from 'entities';

export interface ListEntry {
  /** The category as it is written. */
  label: string;
  target: string;
  line: number;
}

/**
 * Extracts the feeds from OPML, each once per enclosing folder. Uses regexes and not an XML parser, because published
 * OPML often has bare ampersands, quotes and HTML inside attributes.
 */
export function opmlEntries(text: string): ListEntry[] {
  const entries: ListEntry[] = [];
  const open: (string | undefined)[] = [];
  let line = 1;
  const uncommented = text.replace(/<!--[\s\S]*?-->/g, (comment) => comment.replace(/[^\n]/g, ''));
  for (const tag of uncommented.split(/(?=<\/?outline\b)/i)) {
    const attribute = (name: string) =>
      decodeXML(new RegExp(`\\s${name}\\s*=\\s*(["'])(.*?)\\1`, 'is').exec(tag)?.[2] ?? '').trim();
    if (/^<\/outline/i.test(tag)) {
      open.pop();
    } else if (/^<outline/i.test(tag)) {
      const target = attribute('xmlUrl');
      const folders = open.filter((folder): folder is string => Boolean(folder));
      const labels = folders.length > 0 ? folders : [attribute('category').split(/[/,]/).find(Boolean) ?? ''];
      if (target) entries.push(...labels.map((label) => ({ label, target, line })));
      if (!/["'\s]\/>\s*(<\/(body|opml)>\s*)*$/i.test(tag))
        open.push(target ? undefined : attribute('text') || attribute('title'));
    }
    line += tag.split('\n').length - 1;
  }
  return entries;
}
