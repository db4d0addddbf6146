import type { Access } from '../access/access.ts';
import { viewerOf } from '../access/visibility.ts';
import { DAY } from '../infra/clock.ts';
import { fingerprint } from '../infra/fingerprint.ts';
import { joinKey, type Store } from '../infra/storage/store/store.ts';
import type { Knowledge, RelatedPage } from '../knowledge/types.ts';
import { maskDocumentText } from '../text/mask.ts';
import type { Badged } from './badges-reply.ts';
import { listStories, type Place, type Reply } from './types.ts';

/** Adds two things to a reply's stories for one channel: related documents, and a button that explains the badges. */
export type Presenter = (reply: Reply, place: Place, access: Access) => Promise<Reply>;

const BADGES_TTL_MS = 30 * DAY;

export const badgeTable = (store: Store) => store.table<Badged[]>('badges');

export function createPresenter(
  knowledge: Pick<Knowledge, 'related'>,
  store: Store,
  masksAllContacts = false,
): Presenter {
  const toRelated = ({ title, location, url }: RelatedPage) => ({
    title: maskDocumentText(title, masksAllContacts),
    location,
    url,
  });
  return async (reply, place, access) => {
    const badged = listStories(reply).map(({ title, source, badge }) => ({ title, source, badge }));
    if (badged.length === 0) return reply;
    const id = fingerprint(JSON.stringify(badged));
    await badgeTable(store).set(joinKey(place.platform, place.channel, id), badged, BADGES_TTL_MS);

    const sections = [];
    for (const { title, stories } of reply.sections ?? []) {
      const shown = [];
      for (const story of stories) {
        const match =
          access.teamContent === 'everyone'
            ? await knowledge.related(story.title, viewerOf(access)).catch(() => undefined)
            : undefined;
        shown.push({ ...story, related: match && toRelated(match) });
      }
      sections.push({ title, stories: shown });
    }
    return {
      ...reply,
      sections,
      buttons: [...(reply.buttons ?? []), { label: 'Why these badges?', action: `badges:${id}` }],
    };
  };
}
