import { type AnyFeed, parseFeed } from 'feedsmith';
import { NewsdeskError } from '../../errors.ts';
import { parseWebUrl } from '../../text/text.ts';

/** An entry as its feed gives it, whatever the format. */
export interface Entry {
  guid?: string;
  source?: { title?: string; url?: string };
  title?: string;
  link?: string;
  /** The address of an attached file, such as a podcast's audio. */
  enclosure?: string;
  base?: string;
  /** HTML. */
  summary?: string;
  dates: (string | undefined)[];
}

interface Channel {
  title?: string;
  /** The page that the feed belongs to. */
  home?: string;
  /** What relative links are relative to. */
  base?: string;
  entries: Entry[];
}

/** Reads RSS, RDF, Atom or JSON Feed. */
export function readChannel(text: string): Channel {
  try {
    return toChannel(parseFeed(dropRdfContents(text)));
  } catch (cause) {
    throw new NewsdeskError(
      /^<(!doctype )?html/i.test(text) ? 'it is a web page, not a feed' : 'it is not a readable feed',
      { code: 'malformed', cause },
    );
  }
}

/** Removes RDF's table of contents. The parser reads only the items that it lists, and it often lists them wrongly. */
function dropRdfContents(text: string): string {
  if (!/<(\w+:)?RDF\b/.test(text.slice(0, 2000))) return text;
  const [start, end] = [text.search(/<(\w+:)?items[\s>]/), /<\/(\w+:)?items>/.exec(text)];
  return start >= 0 && end && end.index > start ? text.slice(0, start) + text.slice(end.index + end[0].length) : text;
}

const textToHtml = (text?: string) => text?.replaceAll('<', '&lt;').replaceAll('\n', '<br>');

type Described = { description?: { value?: string } };
const mediaDescription = (media?: Described & { groups?: Described[] }) =>
  textToHtml((media?.description ?? media?.groups?.[0]?.description)?.value);

function toChannel({ format, feed }: AnyFeed): Channel {
  switch (format) {
    case 'atom': {
      const link = (links: typeof feed.links, wanted: string) =>
        links?.find(({ rel = 'alternate' }) => rel === wanted)?.href;
      const entries = (feed.entries ?? []).map((entry) => ({
        guid: entry.id,
        title: entry.title?.value,
        link: link(entry.links, 'alternate') ?? parseWebUrl(entry.id),
        enclosure: link(entry.links, 'enclosure'),
        base: entry.xml?.base,
        summary: entry.summary?.value ?? entry.content?.value ?? mediaDescription(entry.media),
        dates: [entry.published, entry.updated],
      }));
      const home = parseWebUrl(link(feed.links, 'alternate'));
      return { title: feed.title?.value, home, base: feed.xml?.base ?? link(feed.links, 'self') ?? home, entries };
    }
    case 'json': {
      const entries = (feed.items ?? []).map((item) => ({
        guid: item.id,
        title: item.title,
        link: item.url ?? item.external_url ?? parseWebUrl(item.id),
        enclosure: item.attachments?.[0]?.url,
        summary: textToHtml(item.summary ?? item.content_text) ?? item.content_html,
        dates: [item.date_published, item.date_modified],
      }));
      return { title: feed.title, home: feed.home_page_url, base: feed.home_page_url, entries };
    }
    default: {
      const entries = (feed.items ?? []).map((item) => {
        const guid = 'guid' in item ? item.guid?.value : undefined;
        return {
          guid: guid ?? ('rdf' in item ? item.rdf?.about : undefined),
          title: item.title,
          link: item.link ?? parseWebUrl(guid),
          enclosure: 'enclosures' in item ? item.enclosures?.[0]?.url : undefined,
          base: item.xml?.base,
          source: 'source' in item ? item.source : undefined,
          summary:
            item.description ??
            item.content?.encoded ??
            mediaDescription(item.media) ??
            ('itunes' in item ? item.itunes?.summary : undefined),
          dates: ['pubDate' in item ? item.pubDate : undefined, item.dc?.dates?.[0], item.atom?.updated],
        };
      });
      return { title: feed.title, home: feed.link, base: feed.xml?.base ?? feed.link, entries };
    }
  }
}
