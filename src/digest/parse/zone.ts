import { FixedOffsetZone, IANAZone } from 'luxon';
import { UsageError } from '../../errors.ts';
import { once } from '../../text/memoize.ts';
import { closest } from '../../text/spelling.ts';
import { fold } from '../../text/words.ts';

/** Aliases of a time zone besides its own city. An alias listed under several zones is ambiguous. */
const ALIASES: Record<string, string> = {
  UTC: 'utc, gmt, z',
  'America/New_York': 'et, est, edt, eastern, us/eastern, nyc, boston, miami, atlanta, washington dc',
  'America/Chicago': 'ct, cst, cdt, central, us/central, austin, dallas, houston',
  'America/Denver': 'mt, mst, mdt, mountain, us/mountain',
  'America/Phoenix': 'mst, arizona',
  'America/Los_Angeles': 'pt, pst, pdt, pacific, us/pacific, la, sf, san francisco, seattle, california',
  'Europe/London': 'uk, bst',
  'Europe/Dublin': 'ist, ireland',
  'Europe/Berlin': 'cet, cest, central european, germany, munich, hamburg, frankfurt',
  'Europe/Paris': 'france',
  'Europe/Madrid': 'barcelona',
  'Europe/Rome': 'italy, milan',
  'Europe/Athens': 'eet, eest',
  'Asia/Jerusalem': 'ist, israel, tel aviv',
  'Asia/Kolkata': 'ist, india, delhi, new delhi, mumbai, bangalore, bengaluru',
  'Asia/Shanghai': 'cst, china, beijing',
  'Asia/Singapore': 'sgt',
  'Asia/Tokyo': 'jst, japan',
  'Asia/Seoul': 'kst',
  'Australia/Sydney': 'aest, aedt',
  'Australia/Brisbane': 'aest',
  'Pacific/Auckland': 'nzst, nzdt, new zealand',
};

const REGIONS = ['Africa', 'America', 'Asia', 'Atlantic', 'Australia', 'Europe', 'Indian', 'Pacific'];

const normalise = (name: string) => fold(name).replace(/[\s_-]+/g, ' ');
const capitalised = (key: string) => key.replace(/\b[a-z]/g, (letter) => letter.toUpperCase()).replaceAll(' ', '_');

const zonesByName = once(() => {
  const zones = new Map<string, string[]>();
  const add = (name: string, zone: string) =>
    zones.set(normalise(name), [...new Set([...(zones.get(normalise(name)) ?? []), zone])]);
  for (const zone of Intl.supportedValuesOf('timeZone'))
    for (const name of [zone, zone.replace(/.*\//, '')]) add(name, zone);
  for (const [zone, names] of Object.entries(ALIASES)) for (const name of names.split(', ')) add(name, zone);
  return zones;
});

/** Resolves a zone name, city, alias or UTC offset to a time zone. Throws if it is ambiguous. */
export function parseZone(text: string): string | undefined {
  const offset = /^(?:utc|gmt)([+-](?:0?\d|1[0-4])(?::[0-5]\d)?)$/i.exec(text)?.[1];
  if (offset) return FixedOffsetZone.parseSpecifier(`UTC${offset}`).name;
  const zones = zonesByName().get(normalise(text)) ?? [];
  if (zones.length > 1) throw new UsageError(`"${text}" is ambiguous. Do you mean ${zones.join(' or ')}?`);
  // Node lists each zone under one name only, often a former one such as Europe/Kiev.
  const unlisted = text.includes('/')
    ? [capitalised(text.toLowerCase())]
    : REGIONS.map((region) => `${region}/${capitalised(normalise(text))}`);
  return zones[0] ?? unlisted.find((zone) => IANAZone.isValidZone(zone));
}

/** The time zone that `text` may be a typo for. */
export function suggestZone(text: string): string | undefined {
  const name = text.length > 3 && closest(normalise(text), zonesByName().keys());
  return name ? zonesByName().get(name)?.[0] : undefined;
}
