import { errorCode, NewsdeskError } from '../../errors.ts';
import type { Store } from '../../infra/storage/store/store.ts';
import type { DocumentRef, Listing, ListOptions, SourceConnector } from '../../knowledge/connector.ts';
import { createErasures, type ErasureSnapshot, threadOf } from './erasures.ts';
import { createOpenings } from './openings.ts';
import type { ChannelReader, ThreadSummary } from './reader.ts';
import { dayOf, selectMessages, toTranscript } from './transcript.ts';
import { chooseRereads, parseVersion, stampOf, toVersion } from './versions.ts';

/** What `read` needs to know of a listed thread. */
type Outline = Pick<ThreadSummary, 'title' | 'startedAt'> & { hasOpening: boolean; hasReplies: boolean };

/** A channel's history, with a document for each thread. `address` is as in "slack:C0123". No message is written to a cache. */
export function chatConnector(address: string, reader: ChannelReader, store: Store): SourceConnector {
  const channelId = address.split(':')[1];
  const erasures = createErasures(store, address);
  const openings = createOpenings(reader);
  const outlines = new Map<string, Outline>();
  let channelName: string | undefined;

  /** Adds to `listing` as it goes, so that a failure keeps what came before. */
  async function listThreads(listing: Listing, erased: ErasureSnapshot, { known, signal, onProgress }: ListOptions) {
    const before = new Map(known.filter(({ key }) => !erased.isAffected(key)).map((old) => [threadOf(old.key), old]));
    const round = known.reduce((last, { version }) => Math.max(last, parseVersion(version).round), 0) + 1;
    const onHidden = (cause: string) => void listing.skipped.push({ location: 'older messages', cause });
    const unchanged: DocumentRef[] = [];
    for await (const thread of reader.threads({ signal, onHidden })) {
      const { id, url, startedAt, opening, title, replies } = thread;
      const modified = Math.max(startedAt, replies?.latestAt ?? 0);
      const hasContent = replies || (opening && !erased.isErased(opening) && selectMessages([opening]).length > 0);
      if (!hasContent || modified <= erased.channelErasedAt || outlines.has(id)) continue;
      const [old, stamp] = [before.get(id), stampOf(thread)];
      const isSame = old && parseVersion(old.version).stamp === stamp;
      const document = {
        // The path has no words of the thread, since those may be edited or erased.
        id: `${dayOf(startedAt)}/${id.replace('.', '-')}`,
        key: old?.key ?? erased.newKey(id),
        version: isSame ? old.version : toVersion(stamp, round),
        format: 'md',
        modified,
        url,
      };
      listing.documents.push(document);
      outlines.set(id, { title, startedAt, hasOpening: Boolean(opening), hasReplies: Boolean(replies) });
      if (isSame && replies) unchanged.push(document);
      if (!isSame && opening) openings.offer(opening);
      if (outlines.size % 200 === 0) onProgress?.({ task: 'Listing threads', done: outlines.size });
    }
    for (const document of chooseRereads(unchanged))
      document.version = toVersion(parseVersion(document.version).stamp, round);
  }

  function close(): void {
    outlines.clear();
    openings.clear();
  }

  return {
    close,

    async test(signal) {
      await reader.describe(signal);
      for await (const _first of reader.threads({ signal, onHidden: () => undefined })) return;
    },

    async list(options) {
      const { known, signal } = options;
      close();
      const listing: Listing = { documents: [], skipped: [], mayBeEmpty: true };
      let isRestricted = false;
      const fail = (error: unknown) => {
        signal?.throwIfAborted();
        listing.incomplete ??= error instanceof Error ? error : new Error(String(error));
      };
      try {
        const { name, isPrivate = true } = await reader.describe(signal);
        [channelName, isRestricted] = [name, isPrivate];
      } catch (error) {
        // A channel that is hidden from the bot may have turned private. An outage says nothing of it.
        isRestricted = errorCode(error) === 'forbidden';
        fail(error);
      }
      try {
        const erased = await erasures.snapshot();
        listing.withdrawn = known.flatMap(({ key = '' }) => (erased.isAffected(key) ? key : []));
        if (!listing.incomplete) await listThreads(listing, erased, options);
      } catch (error) {
        fail(error);
      }

      for (const { id, key, version, url } of known.filter(({ key }) => !outlines.has(threadOf(key)))) {
        if (!listing.incomplete) await erasures.dropAuthors(threadOf(key)).catch(fail);
        // What the listing did not reach is listed as it is stored, so that it gets the audience too.
        else if (isRestricted) listing.documents.push({ id, key, version, url, format: 'md', modified: 0 });
      }
      if (isRestricted) for (const document of listing.documents) document.audience = channelId;
      return listing;
    },

    async read({ key }, signal) {
      const id = threadOf(key);
      const outline = outlines.get(id);
      if (!outline) throw new NewsdeskError('the listing did not reach it', { code: 'not_found' });
      const replies = outline.hasReplies ? await reader.replies(id, signal) : [];
      const opening = outline.hasOpening && replies[0]?.id !== id ? await openings.get(id, signal) : undefined;
      const all = opening ? [opening, ...replies] : replies;
      const named = outline.title ? [{ ...outline.title, at: outline.startedAt }] : [];
      const left = new Set(await erasures.withoutErased([...all, ...named]));
      const messages = selectMessages(all.filter((message) => left.has(message)));
      // A thread's name often repeats its first message, so it goes when that does.
      const title = named.find((one) => left.has(one) && messages.length > 0 && messages[0] === all[0]);
      await erasures.addAuthors(
        id,
        [...messages, ...(title ? [title] : [])].map(({ user }) => user),
      );
      return Buffer.from(await toTranscript(messages, { channel: channelName, title: title?.text }, signal));
    },
  };
}
