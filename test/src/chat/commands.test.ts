import fc from 'fast-check';
import { expect, it } from 'vitest';
import { parseCommand } from '../../../src/chat/commands.ts';

it.each([
  ['', { name: 'ask', text: '' }],
  ['Help!', { name: 'help' }],
  ['help me with expenses', { name: 'ask', text: 'help me with expenses' }],
  ['forget', { name: 'forget' }],
  ['Forget this thread.', { name: 'forget' }],
  ['forget my password, what now', { name: 'ask', text: 'forget my password, what now' }],
  ['/NEWS Tech', { name: 'news', text: 'Tech' }],
  ['news', { name: 'news', text: '' }],
  ['newsletter rules', { name: 'ask', text: 'newsletter rules' }],
  ['news releases: who approves them?', { name: 'ask', text: 'news releases: who approves them?' }],
  ['digest list', { name: 'digest', text: 'list' }],
  ['digest this for me', { name: 'ask', text: 'digest this for me' }],
  ['/ask news?', { name: 'ask', text: 'news?' }],
  ['/nwes', { name: 'unknown', text: 'nwes' }],
  ['/etc/hosts: what goes in it?', { name: 'ask', text: '/etc/hosts: what goes in it?' }],
])('reads %j', (text, command) => {
  expect(parseCommand(text)).toEqual(command);
});

it('passes any text after /ask on unchanged', () => {
  fc.assert(
    fc.property(fc.string({ unit: 'grapheme' }), (text) => {
      expect(parseCommand(`/ask x${text}`)).toEqual({ name: 'ask', text: `x${text}`.trim() });
    }),
  );
});
