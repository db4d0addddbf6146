import { type Element, findAncestor, hasClass, parentElement } from './tree.ts';

type Test = (element: Element) => boolean;

/** A tag name, a class, an id, or an attribute with or without a value. */
const CONDITION = /^[a-z][a-z\d]*|[.#][\w-]+|\[([\w-]+)(?:=["']?([\w-]*)["']?)?\]/gi;
const MAX_SELECTOR_CHARS = 200;

/** The test for a selector made of conditions, descendants and children. Undefined for any other, such as `a:hover`. */
export function parseSelector(selector: string): Test | undefined {
  if (selector.length > MAX_SELECTOR_CHARS) return undefined;
  const steps = selector.replaceAll('>', ' > ').trim().split(/\s+/).reverse();
  if (steps.some((step) => step !== '>' && step.replace(CONDITION, ''))) return undefined;
  const tests = steps.map(parseConditions);
  return (element) => {
    let at: Element | undefined = element;
    for (const [i, test] of tests.entries()) {
      if (steps[i] === '>') at = parentElement(at);
      else if (i > 0 && steps[i - 1] !== '>') at = findAncestor(at, test);
      if (!at || !test(at)) return false;
    }
    return true;
  };
}

function parseConditions(step: string): Test {
  const conditions = [...step.matchAll(CONDITION)];
  return (element) =>
    conditions.every(([text, attribute, value]) => {
      if (attribute) return value === undefined ? attribute in element.attribs : element.attribs[attribute] === value;
      if (text.startsWith('.')) return hasClass(element, text.slice(1));
      return text.startsWith('#') ? element.attribs.id === text.slice(1) : element.name === text.toLowerCase();
    });
}
