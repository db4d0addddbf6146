import { UsageError } from '../../errors.ts';
import { fold, words } from '../../text/words.ts';
import { describeAlerts, describeMutes, explainJoined } from '../describe.ts';
import type { Mutes } from '../mutes.ts';
import { parseTopics } from '../parse/request.ts';
import { createFeedOpener, type FeedDeps, isMeant, takeUrls } from './feeds.ts';
import { type Action, plainReply, requirePostable } from './request.ts';

const MAX_MUTED = 50;
const MAX_ALERTS = 20;
const LINK_WORDS = /^(me |us )?((about|on|for|to) )?/i;

/** Outlets and words, separated by commas or "and". An outlet's address loses its scheme. */
const parseMuted = (text: string) =>
  parseTopics(text.replace(/https?:\/\/|\bwww\.|\/(?=[,\s]|$)/gi, ''), / and /i)
    // Addresses hold no spaces, so several may stand side by side.
    .flatMap((one) => (/^(\S+\.\w\w\S* )+\S+\.\w\w\S*$/.test(one) ? one.split(' ') : one))
    .filter((one) => words(one).length > 0);

const DURATION = /\s(?:for (?:an?|one|two|\d+) (?:hour|day|week|month)s?|until \S+)$/i;

const without = (current: string[], named: string[]) => current.filter((one) => !named.map(fold).includes(fold(one)));

/** The channel's muted list with the outlets and words of `text` added. */
export function withMuted(current: string[], text: string): string[] {
  if (DURATION.test(text.trim()))
    throw new UsageError('A mute has no end date. Leave the time out, and undo it later with /digest unmute.');
  const muted = [...without(current, parseMuted(text)), ...parseMuted(text)];
  if (muted.length > MAX_MUTED) throw new UsageError(`A channel can mute ${MAX_MUTED} outlets and words at most.`);
  return muted;
}

/** The actions that belong to a channel as a whole, and need no digest: mutes and alerts. */
export function channelActions(deps: FeedDeps & { mutes: Mutes }): Record<string, Action> {
  const { mutes, alerts, lookUpAccess } = deps;
  const openFeeds = createFeedOpener(deps);
  return {
    async mute({ text, message }) {
      if (parseMuted(text).length === 0)
        throw new UsageError('Which outlet or word? For example: /digest mute cnet.com');
      await mutes.set(message, withMuted(await mutes.list(message), text));
      return plainReply([describeMutes(await mutes.list(message))]);
    },

    async unmute({ text, message }) {
      const current = await mutes.list(message);
      const left = /^(all|everything)$/i.test(text) ? [] : without(current, [text, ...parseMuted(text)]);
      if (left.length === current.length) throw new UsageError(`That is not muted. ${describeMutes(current)}`);
      await mutes.set(message, left);
      return plainReply([describeMutes(left)]);
    },

    async alert(request) {
      const { text, message, adapter } = request;
      const { platform, workspace, channel } = message;
      const [rest, urls] = takeUrls(text.replace(LINK_WORDS, ''));
      const topics = parseTopics(rest).filter((topic) => words(topic).length > 0);
      if (topics.length + urls.length === 0)
        throw new UsageError('Which topic or feed? For example: /digest alert EU AI Act');
      await requirePostable(request);
      const current = await alerts.list(message);
      const added = [...topics, ...urls].filter((typed) => !current.some((alert) => isMeant(alert, typed)));
      if (current.length + added.length > MAX_ALERTS)
        throw new UsageError(`A channel can have ${MAX_ALERTS} alerts at most. End one with /digest unalert.`);
      const access = await lookUpAccess(message, adapter);
      for (const subject of [...topics.map((name) => ({ name })), ...(await openFeeds(urls, request))])
        await alerts.add(subject, { platform, workspace, channel }, access);
      return plainReply(
        [describeAlerts(await alerts.list(message)), ...explainJoined(topics)],
        await adapter.postingProblem?.(message),
      );
    },

    async unalert({ text, message }) {
      const current = await alerts.list(message);
      const [rest, urls] = takeUrls(text.replace(LINK_WORDS, ''));
      const typed = [text, ...parseTopics(rest), ...urls];
      const isAll = /^(all|everything)$/i.test(text) || (!text && current.length === 1);
      const ended = current.filter((alert) => isAll || typed.some((one) => isMeant(alert, one)));
      if (ended.length === 0) throw new UsageError(`Which alert? ${describeAlerts(current).split('\n')[0]}`);
      for (const alert of ended) await alerts.remove(alert);
      return plainReply([describeAlerts(await alerts.list(message))]);
    },
  };
}
