import { DomUtils } from 'htmlparser2';
import { parseSelector } from './selector.ts';
import { classNames, type Element, type Node } from './tree.ts';

/** What CSS does to an element's text. A property that no rule sets is absent. */
export interface Style {
  isHidden?: boolean;
  /** Not seen, but still in its place, as a blank cell is. */
  isInvisible?: boolean;
  isStruck?: boolean;
  isRaised?: boolean;
  isBold?: boolean;
}

export type StyleLookup = (element: Element) => Style;

const PROPERTIES: [keyof Style, name: RegExp, value: RegExp][] = [
  ['isHidden', /^display$/, /^none/],
  ['isInvisible', /^visibility$/, /^hidden/],
  ['isStruck', /^text-decoration(-line)?$/, /line-through/],
  ['isRaised', /^vertical-align$/, /^super/],
  ['isBold', /^font-weight$/, /^(bold|[6-9]00)/],
];
/** One class or id, with or without a tag name. Exports style their text with nothing more. */
const SIMPLE_SELECTOR = /^([a-z][a-z\d]*)?[.#][\w-]+$/i;
/** Bounds the work for each element, however long the style sheet is. */
const MAX_RULES_PER_NAME = 50;
const ZERO_OPACITY = /(^|;)\s*opacity\s*:\s*0(\.0+)?\s*(!|;|$)/i;
const ZERO_FONT_SIZE = /(^|;)\s*font-size\s*:\s*0(\.0+)?[a-z%]*\s*(!|;|$)/i;

function parseDeclarations(css: string): Style {
  const style: Style = {};
  for (const declaration of css.toLowerCase().split(';')) {
    const [name = '', value = ''] = declaration.split(':').map((part) => part.trim());
    for (const [key, names, values] of PROPERTIES) if (names.test(name)) style[key] = values.test(value);
  }
  return style;
}

/** The rules of a style sheet. Those within `@media` and the like are conditional. */
function* parseRules(css: string): Generator<{ selector: string; style: Style; isConditional: boolean }> {
  const pieces = css.replace(/\/\*[\s\S]*?(\*\/|$)|<!--|-->/g, '').split(/([{}])/);
  const open: string[] = [];
  for (let i = 0; i < pieces.length - 1; i += 2) {
    const text = pieces[i] ?? '';
    if (pieces[i + 1] === '{') {
      open.push(text.slice(text.lastIndexOf(';') + 1).trim());
      continue;
    }
    const selectors = open.pop()?.split(',') ?? [];
    if (open[0]?.startsWith('@media print')) continue;
    const style = parseDeclarations(text);
    for (const selector of selectors) yield { selector: selector.trim(), style, isConditional: open.length > 0 };
  }
}

/** The classes and id of the element that a selector styles, or else its tag name. */
function targetNames(selector: string): string[] {
  const target = selector.split(/[\s>+~]/).at(-1) ?? '';
  return target.match(/[.#][\w-]+/g) ?? target.match(/^\w+/) ?? [];
}

/** Whether an element's own style makes its text transparent or of no size, as e-mails do with their preview line. */
function isFadedOut({ attribs: { style = '' }, children }: Element, sheetSetsFonts: boolean): boolean {
  if (ZERO_OPACITY.test(style)) return true;
  // Layouts give a wrapper no font size to close the gaps between its children, which then set their own.
  const setsSize = ({ attribs }: Element) =>
    'size' in attribs || (/font(-size)?\s*:/i.test(attribs.style ?? '') && !ZERO_FONT_SIZE.test(attribs.style ?? ''));
  return (
    ZERO_FONT_SIZE.test(style) &&
    !DomUtils.existsOne((inner) => setsSize(inner) || (sheetSetsFonts && 'class' in inner.attribs), children)
  );
}

/** Reads the `<style>` elements of a page, and gives each element's style from them and from its own attribute. */
export function readStyles(page: Node[]): StyleLookup {
  const rules = new Map<string, Style>();
  // The longer selectors that hide something, such as `.page .internal`, by the name of their target.
  const hiding = new Map<string, { matches: (element: Element) => boolean; style: Style }[]>();
  // A class that another rule displays, such as `.tab.active`, is on something that a visitor can unfold.
  const unfoldable = new Set<string>();
  const css = DomUtils.findAll(({ name, attribs }) => name === 'style' && attribs.media !== 'print', page).map(
    (sheet) => DomUtils.textContent(sheet),
  );
  for (const { selector, style, isConditional } of css.flatMap((sheet) => [...parseRules(sheet)])) {
    if (/^\w*$/.test(selector)) continue;
    if (!isConditional && SIMPLE_SELECTOR.test(selector)) {
      rules.set(selector, { ...rules.get(selector), ...style });
    } else if (!isConditional && (style.isHidden || style.isInvisible)) {
      const [name, matches] = [targetNames(selector)[0], parseSelector(selector)];
      if (name && matches)
        hiding.set(name, [...(hiding.get(name) ?? []), { matches, style }].slice(-MAX_RULES_PER_NAME));
    } else if (style.isHidden === false) {
      for (const name of targetNames(selector)) unfoldable.add(name);
    }
  }
  // Where there is a script or an animation, transparent text is usually about to fade in.
  const isStill =
    !css.some((sheet) => sheet.includes('keyframes')) &&
    !DomUtils.existsOne(({ name, attribs }) => name === 'script' && !attribs.type?.includes('json'), page);
  const setsFonts = css.some((sheet) => /font(-size)?\s*:/i.test(sheet));

  return (element) => {
    const { id, style: inline } = element.attribs;
    const style: Style = {};
    const hide = ({ isHidden, isInvisible }: Style) =>
      Object.assign(style, isHidden && { isHidden }, isInvisible && { isInvisible });
    const names = css.length > 0 ? [...classNames(element).map((name) => `.${name}`), `#${id}`] : [];
    for (const name of names) {
      const { isHidden, isInvisible, ...rest } = { ...rules.get(name), ...rules.get(element.name + name) };
      Object.assign(style, rest);
      if (!unfoldable.has(name)) hide({ isHidden, isInvisible });
    }
    if (hiding.size > 0 && !names.some((name) => unfoldable.has(name)))
      for (const name of unfoldable.has(element.name) ? names : [...names, element.name])
        for (const rule of hiding.get(name) ?? []) if (rule.matches(element)) hide(rule.style);
    if (!inline) return style;
    return {
      ...style,
      ...parseDeclarations(inline),
      ...(isStill && isFadedOut(element, setsFonts) && { isInvisible: true }),
    };
  };
}
