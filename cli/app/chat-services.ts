import { createPressHandler } from '../../src/chat/buttons.ts';
import { createVolunteer } from '../../src/chat/help-channel.ts';
import { createLimits } from '../../src/chat/limits.ts';
import { createAccessLookup } from '../../src/chat/look-up-access.ts';
import { createNotesCommand } from '../../src/chat/notes-command.ts';
import { createPresenter } from '../../src/chat/present.ts';
import { createResponder } from '../../src/chat/respond.ts';
import { createWebOffers } from '../../src/chat/web-offers.ts';
import { createNotes, NOTES } from '../../src/connectors/notes/notes.ts';
import { createDigests } from '../../src/digest/digests.ts';
import { createMutes } from '../../src/digest/mutes.ts';
import { HOUR } from '../../src/infra/clock.ts';
import type { App } from './app.ts';

/** Wires what the bot needs beyond the command line: replies, buttons, limits, digests and alerts. */
export function createChatServices(app: App, isTerminal: boolean) {
  const { settings, store, assistant, news, memory, feedback, clock, log } = app;
  const lookUpAccess = createAccessLookup({
    allowedChannels: settings.ALLOWED_CHANNELS,
    deniedChannels: settings.DENIED_CHANNELS,
    allowOutsiders: settings.SLACK_ALLOW_EXTERNAL,
    channels: app.config.channels,
    restrictedChannels: settings.ACCESS_BY_MEMBERSHIP ? app.restrictedChannels : undefined,
  });
  const webOffers = createWebOffers(store);
  const present = createPresenter(app.knowledge, store, settings.MASK_DOCUMENT_CONTACTS);
  // A digest that cannot be recorded must not be sent, so digests get the store without a fallback.
  const digests = createDigests({
    news,
    memory,
    clock,
    log,
    store: app.storage.store,
    lookUpAccess,
    present,
    graceMs: settings.DIGEST_GRACE_HOURS * HOUR,
  });
  return {
    digests,
    respond: createResponder({
      assistant,
      news,
      memory,
      feedback,
      lookUpAccess,
      seesRestricted: app.seesRestricted,
      webOffers,
      present,
      digestCommand: digests.command,
      notesCommand: createNotesCommand(createNotes(app.storage.store, clock), async () =>
        app.knowledge.sources.find(({ source }) => source.id === NOTES)?.sync(),
      ),
      // From the store with a fallback, so that an outage does not keep anybody from an answer.
      muted: createMutes(store).list,
      checkArticle: app.checkArticle,
      log,
    }),
    volunteer: createVolunteer({ assistant, feedback, lookUpAccess }),
    limits: createLimits(isTerminal ? 0 : settings.USER_RATE_LIMIT, store),
    press: createPressHandler({ feedback, store, webOffers }),
  };
}
