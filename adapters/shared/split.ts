const FENCE = '```';

/** Spans that lose their meaning when cut: links, inline code, emphasis, entities, escapes and surrogate pairs. */
const UNBREAKABLE =
  /\[(?:\\.|[^\]\\\n])*\]\(<[^>\s]*>\)|<[^<>\n]*>|`[^`\n]+`|(\*\*?|~~?)[^*~\n]{1,200}\1|&\w+;|\\.|[\ud800-\udbff][\udc00-\udfff]/g;

/** Where to split, in order of preference. */
const BREAKS = [/\n\n/g, /\n/g, /[.!?] |。/g, / /g];

/** Splits rendered text into parts of at most `limit` characters. Nothing is dropped, and each part's fences balance. */
export function split(text: string, limit: number): string[] {
  const parts: string[] = [];
  let rest = text.trim();
  while (rest.length > limit) {
    const cut = cutPoint(rest, limit - FENCE.length - 1);
    let [head, tail] = [rest.slice(0, cut).trimEnd(), rest.slice(cut)];
    const fence = openFence(head);
    if (!fence) {
      tail = tail.trimStart();
    } else if (head.endsWith(`\n${fence}`)) {
      head = head.slice(0, -fence.length).trimEnd();
      tail = `${fence}\n${tail}`;
    } else {
      head += `\n${FENCE}`;
      tail = tail.startsWith(FENCE) ? tail.slice(FENCE.length).trimStart() : `${fence}\n${tail}`;
    }
    parts.push(head);
    rest = tail;
  }
  return [...parts, rest].filter(Boolean);
}

function cutPoint(text: string, maxChars: number): number {
  const nearby = text.slice(0, maxChars * 2);
  const spans = [...nearby.matchAll(UNBREAKABLE), ...nearby.matchAll(/^```.*/gm)];
  const spanAround = (at: number) => spans.find(({ index, 0: span }) => index < at && at < index + span.length);
  for (const pattern of BREAKS) {
    const ends = [...text.slice(0, maxChars).matchAll(pattern)].map(({ index, 0: gap }) => index + gap.length);
    const cut = ends.findLast((at) => at > maxChars / 2 && !spanAround(at));
    if (cut) return cut;
  }
  const before = spanAround(maxChars)?.index ?? maxChars;
  if (before > maxChars / 4) return before;
  return /[\ud800-\udbff]/.test(text[maxChars - 1] ?? '') ? maxChars - 1 : maxChars;
}

/** The line that opened a code block which `text` does not close. */
function openFence(text: string): string | undefined {
  const fences = text.match(/^```.*/gm) ?? [];
  return fences.length % 2 === 1 ? fences.at(-1) : undefined;
}
