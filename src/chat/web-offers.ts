import { DAY } from '../infra/clock.ts';
import { joinKey, type Store } from '../infra/storage/store/store.ts';
import type { Button, Message, Press } from './types.ts';

/** With WEB_SEARCH=ask, keeps each question whose answer offers a web search, so that a button can ask it again. */
export function createWebOffers(store: Store) {
  const offers = store.table<Message>('web-offer');
  return {
    async offer(message: Message): Promise<Button> {
      await offers.set(joinKey(message.platform, message.channel, message.id), message, DAY);
      return { label: 'Search the web', action: `web:${message.id}` };
    },

    /** The question again, now with its asker's consent. Undefined once the offer has expired or been taken. */
    async accept({ platform, channel, user }: Press, id: string): Promise<Message | undefined> {
      const message = await offers.get(joinKey(platform, channel, id));
      if (message?.user === user) await offers.delete(joinKey(platform, channel, id));
      return message && { ...message, wantsWeb: true, isUnaddressed: undefined };
    },
  };
}

export type WebOffers = ReturnType<typeof createWebOffers>;
