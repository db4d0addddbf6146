/** A link, with what is known of the page that has it. */
interface Step {
  from: string;
  to: string;
  depth: number;
  /** An earlier page had the same text, apart from numbers. */
  isRepetitive: boolean;
}

const MAX_DEPTH = 100;
const MAX_SEGMENTS = 20;
const MAX_EQUAL_SEGMENTS = 3;
/** How many addresses of one pattern are followed, where the pattern looks endless. */
const MAX_DATES = 12;
const MAX_VARIANTS = 50;

const DATE = /\b(19|20)\d\d[-/]\d\d?\b|[?&](year|month|week|day|date)=|calendar.*\d/i;

/** An address without its numbers and its query. */
const patternOf = ({ pathname, search }: URL) => pathname.replace(/\d+/g, '0') + (search && '?');

/**
 * Recognises links that a site can make up without end: calendars, combined filters, counters and `/a/a/a/…`. Numbered
 * or dated pages that an ordinary page lists are not limited. Call the result once for each new address.
 */
export function createTrapDetector(): (step: Step) => boolean {
  const counts = new Map<string, number>();
  function exceeds(pattern: string, limit: number): boolean {
    const count = (counts.get(pattern) ?? 0) + 1;
    counts.set(pattern, count);
    return count > limit;
  }

  return ({ depth, isRepetitive, ...step }) => {
    const [from, to] = [new URL(step.from), new URL(step.to)];
    const segments = to.pathname.split('/').filter(Boolean);
    if (depth > MAX_DEPTH || segments.length > MAX_SEGMENTS) return true;
    if (segments.some((one) => segments.filter((other) => other === one).length > MAX_EQUAL_SEGMENTS)) return true;
    const pattern = patternOf(to);
    if ([from, to].every(({ pathname, search }) => DATE.test(pathname + search))) return exceeds(pattern, MAX_DATES);
    const isVariant = pattern === patternOf(from) && (isRepetitive || to.searchParams.size > 1);
    return isVariant && exceeds(pattern, MAX_VARIANTS);
  };
}
