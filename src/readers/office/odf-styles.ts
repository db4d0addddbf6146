import type { Span } from './spans.ts';
import { child, elements, type XmlElement } from './xml.ts';

/** Ends the search in a file whose styles inherit from each other in a circle. */
const MAX_STYLE_DEPTH = 20;

/** The formats of text that matter for reading it. One that is undefined is inherited from the enclosing element. */
export interface TextFormat {
  isHidden?: boolean;
  isStruck?: boolean;
  isBold?: boolean;
  position?: Span['position'];
}

export type OdfStyles = ReturnType<typeof createOdfStyles>;

export function createOdfStyles() {
  const byName = new Map<string, XmlElement>();

  function lineage(family: string, name: string | undefined): XmlElement[] {
    const styles: XmlElement[] = [];
    let style = name && byName.get(`${family}/${name}`);
    while (style && styles.push(style) < MAX_STYLE_DEPTH)
      style = byName.get(`${family}/${style.attributes['parent-style-name']}`);
    return styles;
  }

  /** One attribute of a group of properties, such as "text-properties", from the nearest style that sets it. */
  const property = (family: string, name: string | undefined, group: string, attribute: string) =>
    lineage(family, name)
      .map((style) => child(style, group)?.attributes[attribute])
      .find(Boolean);

  return {
    lineage,
    property,

    /** Adds the styles in an `office:styles` or `office:automatic-styles` element. */
    add(container: XmlElement | undefined): void {
      for (const style of elements(container)) {
        const { family = style.name, name = '' } = style.attributes;
        byName.set(style.name === 'outline-style' ? 'outline-style' : `${family}/${name}`, style);
      }
    },

    listStyle: (name: string | undefined) => byName.get(`list-style/${name}`),
    outlineStyle: () => byName.get('outline-style'),

    textFormat(family: string, name: string | undefined, outer: TextFormat): TextFormat {
      if (!name) return outer;
      const find = (attribute: string) => property(family, name, 'text-properties', attribute);
      const [display, strike, weight, shift] = [
        'display',
        'text-line-through-style',
        'font-weight',
        'text-position',
      ].map(find);
      return {
        isHidden: display ? display === 'none' : outer.isHidden,
        isStruck: strike ? strike !== 'none' : outer.isStruck,
        isBold: weight ? /^(bold|[6-9]00)$/.test(weight) : outer.isBold,
        position: shift ? parsePosition(shift) : outer.position,
      };
    },
  };
}

/** A text position is "super", "sub" or a percentage, followed by the size. */
function parsePosition(shift: string): TextFormat['position'] {
  if (shift.startsWith('super') || Number.parseFloat(shift) > 0) return 'raised';
  return shift.startsWith('sub') || Number.parseFloat(shift) < 0 ? 'lowered' : undefined;
}
