import { oneLine } from '../../text/text.ts';
import { withoutFileUrls } from './inline.ts';
import { type Page, richText } from './schemas.ts';

/** Properties that are not facts of the row: its title, Notion's own records, and ids of other pages. */
const LEFT_OUT = /^(title|relation|button|(created|last_edited)_(time|by))$/;

const escapeMarkup = (text: string) => oneLine(withoutFileUrls(text)).replace(/[\\*_~`[\]<>{}|#&]/g, '\\$&');
const join = (values: unknown[], separator: string) => values.map(formatValue).filter(Boolean).join(separator);

/** A property's value as text. It goes by shape, since formulas and rollups wrap the other types, and Notion adds new ones. */
function formatValue(value: unknown): string {
  if (typeof value === 'boolean') return value ? 'Yes' : 'No';
  if (typeof value !== 'object' || value === null) return String(value ?? '');
  if (Array.isArray(value)) return richText.safeParse(value).data ?? join(value, ', ');
  const fields = value as Record<string, unknown>;
  // A select option, a person, a file or a place. A file's URL is never reached, because it has a name.
  if ('name' in fields || 'address' in fields) return join([fields.name, fields.address], ', ');
  if ('start' in fields) return join([fields.start, fields.end], ' to ');
  if ('prefix' in fields) return join([fields.prefix, fields.number], '-');
  return formatValue(typeof fields.type === 'string' ? fields[fields.type] : fields.state);
}

export function pageTitle({ properties }: Page): string {
  const title = Object.values(properties).find(({ type }) => type === 'title');
  return oneLine(withoutFileUrls(formatValue(title))) || 'Untitled';
}

/** The Markdown that goes above a page's body: its title, and a line for each property that has a value. */
export function renderHead(page: Page): string {
  const lines = Object.entries(page.properties)
    .filter(([, { type }]) => !LEFT_OUT.test(type))
    // Sorted, so that another order in Notion's answer does not look like an edit.
    .sort(([a], [b]) => a.localeCompare(b, 'en'))
    .map(([name, property]) => [escapeMarkup(name), escapeMarkup(formatValue(property))])
    .flatMap(([name, value]) => (value ? `${name}: ${value}` : []));
  return [`# ${escapeMarkup(pageTitle(page))}`, ...lines].join('\n\n');
}
