import type { webApi } from '@slack/bolt';
import type { Clock } from '../../src/infra/clock.ts';
import { createMembershipLookup, type ViewedChannel } from '../shared/membership.ts';

/** Asks Slack for a user's channels. Of the private ones, it names only those that the bot is in too. */
export const slackMemberships = (client: webApi.WebClient, clock: Clock) =>
  createMembershipLookup(clock, async (user) => {
    const found: ViewedChannel[] = [];
    const request = { user, types: 'public_channel,private_channel,mpim', limit: 999 };
    for await (const page of client.paginate('users.conversations', request))
      for (const { id = '', name } of (page as webApi.UsersConversationsResponse).channels ?? [])
        found.push({ id, name, isMember: true });
    return found;
  });
