import { Parser } from 'htmlparser2';

const MAX_DEPTH = 256;
/** The most elements held in memory for one part. A Word document of 2,000 pages has about a million. */
const MAX_ELEMENTS = 3e6;
const CHUNK_BYTES = 65_536;

/** Names carry no namespace prefix, because each program may choose its own. */
export interface XmlElement {
  name: string;
  attributes: Record<string, string | undefined>;
  children: (XmlElement | string)[];
}

/** Sees each element as it ends. If it returns true the element is dropped, so a long sheet is never a whole tree. */
export type Consumer = (element: XmlElement, ancestors: XmlElement[]) => boolean;

const localName = (name: string) => name.slice(name.indexOf(':') + 1);

/** The root element of an XML part. */
export function parseXml(bytes: Buffer, consume?: Consumer): XmlElement | undefined {
  const open: XmlElement[] = [];
  const countsAtOpening: number[] = [];
  let root: XmlElement | undefined;
  let count = 0;
  const parser = new Parser(
    {
      onopentag(name, written) {
        if (open.length >= MAX_DEPTH) throw new Error(`its XML is nested more than ${MAX_DEPTH} levels deep`);
        countsAtOpening.push(count++);
        if (count > MAX_ELEMENTS) throw new Error(`its XML has more than ${MAX_ELEMENTS / 1e6} million elements`);
        const attributes: XmlElement['attributes'] = {};
        for (const key in written) {
          // Where both `id` and `r:id` are there, the second is the one that points to another part.
          if (!key.includes(':')) attributes[key] ??= written[key];
          else if (!key.startsWith('xmlns:')) attributes[localName(key)] = written[key];
        }
        open.push({ name: localName(name), attributes, children: [] });
      },
      ontext(text) {
        const children = open.at(-1)?.children;
        if (typeof children?.at(-1) === 'string') children[children.length - 1] += text;
        else children?.push(text);
      },
      onclosetag() {
        const [element, countAtOpening] = [open.pop(), countsAtOpening.pop() ?? 0];
        if (!element) return;
        // `mc:Fallback` repeats the `mc:Choice` before it for older programs.
        if (element.name === 'Fallback' || consume?.(element, open)) count = countAtOpening;
        else if (open.length > 0) open.at(-1)?.children.push(element);
        else root ??= element;
      },
    },
    { xmlMode: true },
  );
  const decoder = new TextDecoder({ fffe: 'utf-16le', feff: 'utf-16be' }[bytes.toString('hex', 0, 2)] ?? 'utf-8');
  for (let at = 0; at < bytes.length; at += CHUNK_BYTES)
    parser.write(decoder.decode(bytes.subarray(at, at + CHUNK_BYTES), { stream: true }));
  if (open.length > 0) throw new Error('it is corrupt: its XML is cut short');
  return root;
}

/** The child elements, or those of one name. */
export const elements = (parent: XmlElement | undefined, name?: string): XmlElement[] =>
  parent?.children.filter((node): node is XmlElement => typeof node !== 'string' && (!name || node.name === name)) ??
  [];

/** Follows a path of names down, taking the first child of each. */
export function child(parent: XmlElement | undefined, ...path: string[]): XmlElement | undefined {
  let element = parent;
  for (const name of path)
    element = element?.children.find((node): node is XmlElement => typeof node !== 'string' && node.name === name);
  return element;
}

/** The outermost elements of a name, at any depth. */
export const descendants = (parent: XmlElement | undefined, name: string): XmlElement[] =>
  elements(parent).flatMap((element) => (element.name === name ? element : descendants(element, name)));

export const textContent = (node: XmlElement | string | undefined): string =>
  typeof node === 'string' ? node : (node?.children.map(textContent).join('') ?? '');

/** The `val` attribute at the end of a path, which is how Office Open XML holds most settings. */
export const setting = (parent: XmlElement | undefined, ...path: string[]) => child(parent, ...path)?.attributes.val;

export const isTrue = (value: string | undefined) => value === '1' || value === 'true' || value === 'on';

/** Whether a switch such as `<b/>` or `<b val="0"/>` is there and on. */
export const isOn = (element: XmlElement | undefined) => element !== undefined && isTrue(element.attributes.val ?? '1');

/** A whole number that is not negative, or else the fallback. */
export const wholeNumber = (value: string | undefined, fallback: number) =>
  value !== undefined && /^\d{1,9}$/.test(value) ? Number(value) : fallback;
