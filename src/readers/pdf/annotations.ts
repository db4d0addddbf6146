import { z } from 'zod';
import { oneLine } from '../../text/text.ts';
import { linkSuffix } from '../links.ts';
import { type Box, gapBetween, isInside, type Matrix, type Run, transformRect } from './geometry.ts';

const annotationSchema = z.object({
  subtype: z.string().catch(''),
  rect: z.array(z.number()).catch([]),
  annotationFlags: z.number().catch(0),
  quadPoints: z.instanceof(Float32Array).optional().catch(undefined),
  url: z.string().catch(''),
  contentsObj: z.object({ str: z.string() }).catch({ str: '' }),
  fieldValue: z.union([z.string(), z.array(z.string())]).catch(''),
  options: z.array(z.object({ exportValue: z.string(), displayValue: z.string() })).catch([]),
  password: z.boolean().catch(false),
  checkBox: z.boolean().catch(false),
  radioButton: z.boolean().catch(false),
  exportValue: z.string().catch(''),
  buttonValue: z.string().catch(''),
});

/** A link, form field, text box or mark that lies over a page. */
export type Annotation = z.infer<typeof annotationSchema> & { box: Box; quads: Box[] };

/** The flags Hidden and NoView. */
const UNSEEN_FLAGS = 2 | 32;
const QUAD_NUMBERS = 8;
const FIELD_SIZE_PT = 10;

export function parseAnnotations(raw: unknown[], pageMatrix: Matrix): Annotation[] {
  return raw.flatMap((item) => {
    const annotation = annotationSchema.parse(item);
    if (annotation.annotationFlags & UNSEEN_FLAGS) return [];
    const box = transformRect(pageMatrix, annotation.rect);
    const points = [...(annotation.quadPoints ?? [])];
    const quads = Array.from({ length: points.length / QUAD_NUMBERS }, (_, i) => {
      const [x1 = 0, y1 = 0, , , , , x2 = 0, y2 = 0] = points.slice(i * QUAD_NUMBERS, (i + 1) * QUAD_NUMBERS);
      return transformRect(pageMatrix, [x1, y1, x2, y2]);
    });
    return { ...annotation, box, quads: quads.length > 0 ? quads : [box] };
  });
}

/** The lines that a reviewer drew through text. */
export function strikeOutLines(annotations: Annotation[]): Box[] {
  return annotations
    .filter(({ subtype }) => subtype === 'StrikeOut')
    .flatMap(({ quads }) => quads.map((quad) => ({ ...quad, y: quad.y + quad.height * 0.45, height: 0 })));
}

/** Puts each link's address after its last glyph. A link that wraps is several annotations, and gets its address once. */
export function addLinkAddresses(glyphs: Run[], annotations: Annotation[]): void {
  const links: { url: string; words: Run[]; end: number }[] = [];
  for (const { url, quads } of annotations.filter(({ url }) => url)) {
    const words = glyphs.filter((glyph) => quads.some((quad) => isInside(glyph, quad)));
    const [start, end] = [glyphs.indexOf(words[0] as Run), glyphs.indexOf(words.at(-1) as Run)];
    const previous = links.at(-1);
    const isRest = previous?.url === url && start - previous.end <= 2;
    links.push({ url, words: isRest ? [...(links.pop()?.words ?? []), ...words] : words, end });
  }
  for (const { url, words } of links) {
    const last = words.findLast(({ text }) => /[^\s.,;:]/.test(text));
    if (last) last.text += linkSuffix(words.map(({ text }) => text).join(''), url);
  }
}

function shownValue(annotation: Annotation): string {
  const { subtype, fieldValue, options, checkBox, radioButton, exportValue, buttonValue } = annotation;
  if (subtype === 'FreeText') return annotation.contentsObj.str;
  if (subtype !== 'Widget' || annotation.password) return '';
  if (checkBox || radioButton) {
    const isTicked = fieldValue !== 'Off' && fieldValue !== '' && fieldValue === (checkBox ? exportValue : buttonValue);
    return isTicked ? '[x]' : '[ ]';
  }
  const display = (value: string) => options.find((option) => option.exportValue === value)?.displayValue ?? value;
  return [fieldValue].flat().map(display).join(', ');
}

/** Puts what was typed into each form field or text box next to the text on its line, which is its label. */
export function addFieldValues(drawn: Run[], annotations: Annotation[]): Run[] {
  let glyphs = drawn;
  for (const annotation of annotations) {
    const text = oneLine(shownValue(annotation));
    if (!text) continue;
    const { box, checkBox, radioButton } = annotation;
    glyphs = glyphs.filter((glyph) => !(/^[_.…☐□]$/.test(glyph.text) && isInside(glyph, box)));
    const beside = glyphs
      .filter((glyph) => glyph.text.trim() && isInside(glyph, { ...box, x: glyph.x, width: glyph.width }))
      .sort((a, b) => gapBetween(a, box) - gapBetween(b, box));
    const label = checkBox || radioButton ? beside[0] : (beside.find(({ x }) => x < box.x) ?? beside[0]);
    const { y = box.y + box.height - FIELD_SIZE_PT, height = FIELD_SIZE_PT } = label ?? {};
    const width = Math.min(box.width, (text.length * height) / 2);
    const at = label ? glyphs.indexOf(label) + Number(label.x < box.x) : glyphs.length;
    glyphs.splice(at, 0, { text: ` ${text} `, x: box.x, y, width, height, angle: 0, isBold: false });
  }
  return glyphs;
}
