import { DomUtils } from 'htmlparser2';
import { classNames, type Element, type Node } from './tree.ts';

/** What CSS does to an element's text. A property that no rule sets is absent. */
export interface Style {
  isHidden?: boolean;
  isStruck?: boolean;
  isRaised?: boolean;
  isBold?: boolean;
}

export type StyleLookup = (element: Element) => Style;

const PROPERTIES: [keyof Style, name: RegExp, value: RegExp][] = [
  ['isHidden', /^display$/, /^none/],
  ['isStruck', /^text-decoration(-line)?$/, /line-through/],
  ['isRaised', /^vertical-align$/, /^super/],
  ['isBold', /^font-weight$/, /^(bold|[6-9]00)/],
];
/** One class or id, with or without a tag name. Exports style their text with nothing more. */
const SIMPLE_SELECTOR = /^([a-z][a-z\d]*)?[.#][\w-]+$/i;

function parseDeclarations(css: string): Style {
  const style: Style = {};
  let isInvisible = false;
  for (const declaration of css.toLowerCase().split(';')) {
    const [name = '', value = ''] = declaration.split(':').map((part) => part.trim());
    for (const [key, names, values] of PROPERTIES) if (names.test(name)) style[key] = values.test(value);
    isInvisible ||= name === 'visibility' && value.startsWith('hidden');
  }
  return isInvisible ? { ...style, isHidden: true } : style;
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

/** Reads the `<style>` elements of a page, and gives each element's style from them and from its own attribute. */
export function readStyles(page: Node[]): StyleLookup {
  const rules = new Map<string, Style>();
  // A class that another rule displays, such as `.tab.active`, is on something that a visitor can unfold.
  const unfoldable = new Set<string>();
  for (const sheet of DomUtils.findAll(({ name, attribs }) => name === 'style' && attribs.media !== 'print', page)) {
    for (const { selector, style, isConditional } of parseRules(DomUtils.textContent(sheet))) {
      if (!isConditional && SIMPLE_SELECTOR.test(selector)) rules.set(selector, { ...rules.get(selector), ...style });
      else if (style.isHidden === false)
        for (const name of selector
          .split(/[\s>+~]/)
          .at(-1)
          ?.match(/[.#][\w-]+/g) ?? [])
          unfoldable.add(name);
    }
  }
  return (element) => {
    const { id, style: inline } = element.attribs;
    const style: Style = {};
    for (const name of rules.size > 0 ? [...classNames(element).map((name) => `.${name}`), `#${id}`] : []) {
      const { isHidden, ...rest } = { ...rules.get(name), ...rules.get(element.name + name) };
      Object.assign(style, rest);
      if (isHidden && !unfoldable.has(name)) style.isHidden = true;
    }
    return inline ? { ...style, ...parseDeclarations(inline) } : style;
  };
}
