import { child, elements, isOn, isTrue, setting, wholeNumber, type XmlElement } from './xml.ts';

/** Ends the search in a file whose styles are based on each other in a circle. */
const MAX_STYLE_DEPTH = 20;
const BODY_OUTLINE_LEVEL = 9;
const WORD_DEFAULT_SIZE = 20;

export type WordStyles = ReturnType<typeof readWordStyles>;

/** Looks up formats as Word does: on the text itself, then in its style, then in the styles which that is based on. */
export function readWordStyles(root: XmlElement | undefined) {
  const all = elements(root, 'style');
  const byId = new Map(all.map((style) => [style.attributes.styleId, style]));
  const defaultId = all.find(({ attributes }) => attributes.type === 'paragraph' && isTrue(attributes.default))
    ?.attributes.styleId;

  function lineage(id: string | undefined): XmlElement[] {
    const styles: XmlElement[] = [];
    for (let next = id; next && styles.length < MAX_STYLE_DEPTH; next = setting(styles.at(-1), 'basedOn')) {
      // Some programs use a built-in style such as "Heading1" without defining it.
      styles.push(byId.get(next) ?? { name: 'style', attributes: { styleId: next }, children: [] });
    }
    return styles;
  }

  /** The paragraph and then its styles, each of which may hold a `pPr`. */
  const paragraphSources = (paragraph: XmlElement) => [
    paragraph,
    ...lineage(setting(paragraph, 'pPr', 'pStyle') ?? defaultId),
  ];

  return {
    lineage,
    /** The size of text that no style gives one, in half points. */
    defaultSize: wholeNumber(setting(root, 'docDefaults', 'rPrDefault', 'rPr', 'sz'), WORD_DEFAULT_SIZE),
    paragraphSources,

    /** Gives a function that finds a format, such as "vanish", of a run in this paragraph. */
    runFormats(paragraph: XmlElement) {
      const inherited = paragraphSources(paragraph).slice(1);
      return (run: XmlElement, name: string) =>
        [run, ...lineage(setting(run, 'rPr', 'rStyle')), ...inherited]
          .map((source) => child(source, 'rPr', name))
          .find(Boolean);
    },

    headingLevel(paragraph: XmlElement): number | undefined {
      for (const source of paragraphSources(paragraph)) {
        const name = setting(source, 'name') ?? source.attributes.styleId ?? '';
        const builtIn = /^(?:title|heading ?([1-9]))$/i.exec(name);
        if (builtIn) return Number(builtIn[1] ?? 1);
        const outline = wholeNumber(setting(source, 'pPr', 'outlineLvl'), -1);
        if (outline >= 0) return outline < BODY_OUTLINE_LEVEL ? outline + 1 : undefined;
      }
      return undefined;
    },

    /** Whether the table's style makes its first row bold. */
    hasBoldFirstRow(table: XmlElement): boolean {
      const { firstRow, val = '20' } = child(table, 'tblPr', 'tblLook')?.attributes ?? {};
      const isApplied = firstRow ? isTrue(firstRow) : (Number.parseInt(val, 16) & 0x20) !== 0;
      const variants = lineage(setting(table, 'tblPr', 'tblStyle')).flatMap((style) => elements(style, 'tblStylePr'));
      return isApplied && variants.some((each) => each.attributes.type === 'firstRow' && isOn(child(each, 'rPr', 'b')));
    },
  };
}
