import { expect, it } from 'vitest';
import { createPresenter } from '../../../src/chat/present.ts';
import { testApp } from '../../support/world.ts';

it.each([
  [false, 'Dam safety: ask rota@example.org'],
  [true, expect.stringMatching(/^Dam safety: ask [^@]+$/)],
])('masks the title of a page that is related to a story (contacts too: %s)', async (masksContacts, title) => {
  const key = `xoxb-${'1234567890-'.repeat(2)}${'aB3'.repeat(8)}`;
  const pages = { Dam: 'Dam safety: ask rota@example.org', Bot: `The bot's token is ${key}` };
  const knowledge = { related: async (headline) => ({ title: pages[headline], location: 'page.md' }) };
  const present = createPresenter(knowledge, (await testApp()).store, masksContacts);
  const reply = { sections: [{ title: 'World', stories: [{ title: 'Dam' }, { title: 'Bot' }] }] };

  const { sections } = await present(reply, { platform: 'slack', channel: 'C1' }, { teamContent: 'everyone' });
  const [dam, bot] = sections[0].stories.map(({ related }) => related.title);
  expect(dam).toEqual(title);
  expect(bot).toMatch(/^The bot's token is (?!xoxb)/);
});
