import { DomHandler, DomUtils, Parser, type ParserOptions } from 'htmlparser2';

export type Node = DomHandler['dom'][number];
export type Element = NonNullable<ReturnType<typeof DomUtils.findOne>>;

/** Parsers slow down with the square of the depth, and the readers recurse. Browsers stop nesting at 512. */
const MAX_DEPTH = 600;

export function checkDepth(depth: number): void {
  if (depth > MAX_DEPTH) throw new Error(`its markup is nested more than ${MAX_DEPTH} levels deep`);
}

class ShallowHandler extends DomHandler {
  override onopentag(name: string, attributes: Record<string, string>): void {
    checkDepth(this.tagStack.length);
    super.onopentag(name, attributes);
  }
}

/** Parses markup that a program wrote. It is fast, but does not repair a page as a browser does. */
export function parseMarkup(html: string, options?: ParserOptions): Node[] {
  const handler = new ShallowHandler();
  new Parser(handler, options).end(html);
  return handler.root.children;
}

export const tagSet = (names: string) => new Set(names.split(' '));

export const classNames = ({ attribs }: Element) => attribs.class?.split(/\s+/) ?? [];

export const hasClass = (element: Element, name: string) => classNames(element).includes(name);

export const parentElement = ({ parent }: Element): Element | undefined =>
  parent && DomUtils.isTag(parent) ? parent : undefined;

/** The nearest ancestor that passes a test. */
export function findAncestor(element: Element, test: (ancestor: Element) => boolean): Element | undefined {
  let ancestor = parentElement(element);
  while (ancestor && !test(ancestor)) ancestor = parentElement(ancestor);
  return ancestor;
}

export const childrenNamed = (parent: Element, pattern: RegExp): Element[] =>
  parent.children.filter(DomUtils.isTag).filter((child) => pattern.test(child.name));
