import type { Block } from '../types.ts';
import { isHiddenShape, isShape, listShapes, readShape } from './drawing.ts';
import { findTarget, type Part } from './file.ts';
import { type Box, inReadingOrder } from './reading-order.ts';
import { child, elements, type XmlElement } from './xml.ts';

/** Angles are in 60,000ths of a degree. */
const QUARTER_TURN = 90 * 60_000;

const findPlaceholder = (shape: XmlElement) => child(elements(shape)[0], 'nvPr', 'ph')?.attributes;

const findTransform = (shape: XmlElement | undefined) =>
  child(shape, 'xfrm') ?? child(shape, 'spPr', 'xfrm') ?? child(shape, 'grpSpPr', 'xfrm');

function readBox(transform: XmlElement | undefined, offset = 'off', extent = 'ext'): Box | undefined {
  const { x, y } = child(transform, offset)?.attributes ?? {};
  const { cx, cy } = child(transform, extent)?.attributes ?? {};
  const [left, top, width, height] = [Number(x), Number(y), Number(cx), Number(cy)];
  if (!Number.isFinite(left + top + width + height)) return undefined;
  const isOnItsSide = offset === 'off' && Math.round(Number(transform?.attributes.rot ?? 0) / QUARTER_TURN) % 2 !== 0;
  const inset = isOnItsSide ? (width - height) / 2 : 0;
  return { x: [left + inset, left + width - inset], y: [top - inset, top + height + inset] };
}

const isOutside = (box: Box, slide: Box) =>
  (['x', 'y'] as const).some((axis) => box[axis][0] >= slide[axis][1] || box[axis][1] < slide[axis][0]);

/** The slide's edges in a group's own coordinates. Undefined if the group is turned or mirrored. */
function edgesInGroup(slide: Box | undefined, transform: XmlElement | undefined): Box | undefined {
  const [outer, inner] = [readBox(transform), readBox(transform, 'chOff', 'chExt')];
  if (!slide || !outer || !inner || Object.values(transform?.attributes ?? {}).some((value) => value !== '0'))
    return undefined;
  const convert = (axis: keyof Box): Box['x'] => {
    const scale = (inner[axis][1] - inner[axis][0]) / (outer[axis][1] - outer[axis][0]) || 1;
    const place = (edge: number) => inner[axis][0] + (edge - outer[axis][0]) * scale;
    return [place(slide[axis][0]), place(slide[axis][1])];
  };
  return { x: convert('x'), y: convert('y') };
}

/** The text of the wanted shapes in reading order, with each group kept together. Shapes beside the slide are left out. */
export function readSlideShapes(
  slide: XmlElement,
  size: XmlElement | undefined,
  part: Part,
  isWanted: (shape: XmlElement) => boolean,
): Block[] {
  let layoutShapes: XmlElement[] | undefined;
  /** A placeholder that was never moved is where the slide's layout puts it. */
  function findBox(shape: XmlElement): Box | undefined {
    const [box, index] = [readBox(findTransform(shape)), findPlaceholder(shape)?.idx];
    if (box || !index) return box;
    layoutShapes ??= listShapes(part.file.xml(findTarget(part.relations, 'slideLayout')));
    return readBox(findTransform(layoutShapes.find((each) => findPlaceholder(each)?.idx === index)));
  }

  function readGroup(group: XmlElement | undefined, edges: Box | undefined): Block[] {
    const items = elements(group)
      .flatMap((element) => (element.name === 'AlternateContent' ? elements(child(element, 'Choice')) : element))
      .flatMap((shape) => {
        if (isHiddenShape(shape) || !isWanted(shape)) return [];
        const box = findBox(shape);
        if (box && edges && isOutside(box, edges)) return [];
        const blocks = isShape(shape)
          ? readShape(shape, part)
          : readGroup(shape, edgesInGroup(edges, findTransform(shape)));
        return blocks.length > 0 ? [{ box, blocks }] : [];
      });
    // A shape with no place of its own, such as the usual body text, keeps its turn.
    const sorted = inReadingOrder(items.flatMap(({ box, blocks }) => (box ? [{ box, blocks }] : []))).values();
    return items.flatMap((item) => (item.box ? (sorted.next().value?.blocks ?? []) : item.blocks));
  }

  const [width, height] = [Number(size?.attributes.cx), Number(size?.attributes.cy)];
  return readGroup(
    child(slide, 'cSld', 'spTree'),
    width > 0 && height > 0 ? { x: [0, width], y: [0, height] } : undefined,
  );
}
