import { expect, it } from 'vitest';
import { openChannel } from './channel.ts';

/** The reply to the last of several "/digest" commands. */
async function after(...commands) {
  const { say } = await openChannel({ world: [] });
  let reply;
  for (const command of commands) reply = await say(`/digest ${command}`);
  return reply.text;
}

it.each([
  ['follow AI every Monday at 9am UTC', 'mon · "AI" ·'],
  ['9am UTC about AI on Fridays', 'fri · "AI" ·'],
  ['9am UTC follow AI weekly on Tuesday', 'tue · "AI" ·'],
  ['9am UTC follow Black Friday', 'daily · "Black Friday" ·'],
  ['9am UTC tech without crypto mon', /mon · technology.*channel: crypto\./s],
  ['9am UTC tech except on weekends', 'weekdays · technology'],
  ['9am UTC follow AI but not on Saturday or Sunday', 'weekdays · "AI" ·'],
  ['9am UTC weekdays except Friday without crypto', /mon tue wed thu · general.*channel: crypto\./s],
])('"/digest add %s" keeps the days apart from topics and mutes', async (text, expected) => {
  expect(await after(`add ${text}`)).toMatch(expected);
});

it.each([
  ['edit 1 follow EU AI Act', '"heat pumps", "EU AI Act"'],
  ['edit 1 no weekends', 'UTC, weekdays'],
  ['edit 1 to 9:30', '09:30'],
  ['edit 1 without science', /daily · world, "heat pumps" ·.*none yet\.$/s],
  ['follow #1 solar', '"heat pumps", "solar"'],
  ['follow Rust and Go', 'is one topic'],
  ['alert me when there is news about OpenAI or Mistral', /Alerts: (?=.*"OpenAI")(?=.*"Mistral")/],
  ['alert list', /^Digest 1/],
  ['mute stories about Elon Musk and "Research and Development"', 'Research and Development, Elon Musk.'],
])('"/digest %s" does what it says', async (text, expected) => {
  expect(await after('add 9am UTC world science follow heat pumps', text)).toMatch(expected);
});

it.each([
  ['edit 1 except weekends', 'no day'],
  ['edit 1 without world', 'empty'],
  ['mute crypto for a week', 'no end date'],
  ['alert pause', 'cannot be paused'],
  ['alert AI reliable only', 'whole digest'],
])('"/digest %s" is refused', async (text, expected) => {
  await expect(after('add 9am UTC weekends world', text)).rejects.toThrow(expected);
});

it('says that a pause does not stop alerts', async () => {
  expect(await after('alert AI', 'pause')).toContain('Alerts go on');
  expect(await after('alert AI', 'add 9am UTC', 'pause')).toMatch(/Paused.*Alerts go on/s);
});

it("leaves the stories of a preview to the week's digest", async () => {
  const { say, at, fake } = await openChannel({ team: [['blog.example/a', 'Billing service rewritten']] });
  await say('/digest add 07:00 UTC tue team');
  expect((await say('/digest preview')).titles).toEqual(['Billing service rewritten']);
  await at('03T07:00');
  expect(fake.texts()).toEqual([expect.stringContaining('Billing service')]);
});

it('mutes "The Verge" as an outlet, and not as a word', async () => {
  const airline = ['npr.org/airline', 'Airline on the verge of collapse'];
  const { say } = await openChannel({ world: [airline, ['theverge.com/phone', 'Folding phone is recalled']] });
  await say('/digest mute The Verge');
  expect((await say('/news world')).titles).toEqual([airline[1]]);
});
