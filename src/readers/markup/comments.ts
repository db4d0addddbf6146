/** How Obsidian, MDX, Hugo, Jekyll and HTML start a comment. A number before `%%` is a percentage. */
const COMMENT_START = /(?<![\d%])%%(?!%)|\{ ?\/\*|\{\{[<%] *comment *[>%]\}\}|\{%-? *comment *-?%\}|<!--/g;

const COMMENT_ENDS: [start: string, end: RegExp][] = [
  ['%%', /%%/g],
  ['{{', /\{\{[<%] *\/comment *[>%]\}\}/g],
  ['{%', /\{%-? *endcomment *-?%\}/g],
  ['{', /\*\/ ?\}/g],
  ['<!--', /-->/g],
];

/** Leaves out the comments of Markdown whose code is already set aside. A start that has no end is ordinary text. */
export function withoutComments(markdown: string): string {
  const unended = new Set<RegExp>();
  let kept = '';
  let position = 0;
  for (const { 0: start, index } of markdown.matchAll(COMMENT_START)) {
    const end = COMMENT_ENDS.find(([prefix]) => start.startsWith(prefix))?.[1];
    if (index < position || !end || unended.has(end)) continue;
    end.lastIndex = index + start.length;
    if (!end.test(markdown)) unended.add(end);
    else if (!isStrayPercent(markdown, index, end.lastIndex)) {
      // An HTML comment may end a list or a paragraph, so an empty one stays in its place.
      kept += markdown.slice(position, index) + (start === '<!--' ? '<!---->' : '');
      position = end.lastIndex;
    }
  }
  return kept + markdown.slice(position);
}

/** Two words such as Jupyter's `%%time` in different paragraphs are not the ends of one comment. */
const isStrayPercent = (markdown: string, start: number, end: number) =>
  /^%%\w/.test(markdown.slice(start, start + 3)) &&
  /^%%\w/.test(markdown.slice(end - 2, end + 1)) &&
  markdown.slice(start, end).includes('\n\n');
