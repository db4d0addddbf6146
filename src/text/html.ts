import { Parser } from 'htmlparser2';

const INVISIBLE = new Set(['script', 'style', 'template']);
const INLINE = new Set('a abbr b cite code em font i mark q s small span strong sub sup u wbr'.split(' '));

/** The visible text of an HTML fragment on one line, with entities decoded. */
export function htmlToText(html: string): string {
  let text = '';
  let hidden = 0;
  const onTag = (step: number) => (name: string) => {
    if (INVISIBLE.has(name)) hidden += step;
    if (!INLINE.has(name)) text += ' ';
  };
  const ontext = (chunk: string) => {
    if (hidden === 0) text += chunk;
  };
  new Parser({ onopentag: onTag(1), onclosetag: onTag(-1), ontext }).end(html);
  return text.replace(/\s+/g, ' ').trim();
}
