import { describe, expect, it } from 'vitest';
import { fakeFiles } from '../../fakes/feeds.ts';
import { quoteFirstSource } from '../../fakes/openai.ts';
import { startChat } from '../../support/chat.ts';
import { docx } from '../../support/documents.ts';
import { using } from '../../support/kit.ts';

const CONTRACT = 'This contract is between two firms.\n\nThe notice period is 90 days.\n\nThe fee is 400 euros.';
const quoting = ({ prompt }) => quoteFirstSource(prompt);

describe.each(['slack', 'discord'])('on %s', (name) => {
  const attach = (...files) => ({ [name === 'slack' ? 'files' : 'attachments']: files });

  it('quotes and cites a file, again in a follow-up, and in no other thread', async () => {
    const { platform, next, ask, queries } = await startChat(name);
    let thread;
    const first = await next(() => {
      thread = platform.mention(
        'what is the notice period in this contract?',
        attach(platform.upload('contract.txt', CONTRACT)),
      ).thread;
    });
    expect(first).toMatch(/90 days.*contract\.txt · attached/s);
    expect([await ask('And the fee?', { thread }), queries()]).toEqual([expect.stringContaining('400 euros'), []]);
    expect(await ask('What is the notice period?')).not.toContain('90');
  });

  it('reads a binary document, a log and a file with no caption', async () => {
    const { platform, next, ask, direct, lastPrompt } = await startChat(name, { reply: quoting });
    const files = [
      platform.upload('terms.docx', Buffer.from(docx(['The deposit is 70 euros.'])), 'application/x'),
      platform.upload('app.log', 'ERROR 502, password=hunter2hunter2'),
    ];
    expect(await ask('what is the deposit?', attach(...files))).toContain('70 euros');
    expect(lastPrompt()).toContain('ERROR 502, password=(password hidden)');
    expect(
      await next(() => platform.say('', { channel: direct, ...attach(platform.upload('message.txt', CONTRACT)) })),
    ).toContain('two firms');
  });

  it('names what it cannot read, and quotes nothing from the web in its place', async () => {
    const { platform, ask, queries } = await startChat(name);
    const foreign = await using(fakeFiles({ '/a.txt': 'Secret' }));
    const elsewhere = {
      ...platform.upload('far.txt', 'x'),
      url: `${foreign.url}/a.txt`,
      url_private_download: `${foreign.url}/a.txt`,
    };
    const files = [
      platform.upload('shot.png', 'PNG', 'image/png'),
      platform.upload('film.mov', 'x', 'video/quicktime'),
      { ...platform.upload('big.txt', 'x'), size: 99e6 },
      elsewhere,
    ];
    const reply = await ask('what does this error mean?', attach(...files));
    for (const line of [
      /shot\.png: pictures need a model/,
      /film\.mov: its format/,
      /big\.txt: it is larger/,
      /far\.txt: it is not on/,
    ])
      expect(reply).toMatch(line);
    expect([queries(), foreign.requests]).toEqual([[], []]);
  });

  it('quotes the rows of a table on lines of their own, and names an unread file once', async () => {
    const { platform, next } = await startChat(name);
    const rows = Array.from({ length: 30 }, (_, i) => `Office ${i}: desks ${100 + i}`);
    const files = [platform.upload('desks.txt', rows.join('\n')), platform.upload('a.bin', 'x', 'application/zip')];
    let sent;
    const first = await next(() => {
      sent = platform.mention('How many desks has office 7?', attach(...files));
    });
    expect(first).toMatch(/desks 107\n.*a\.bin/s);
    expect(await next(() => platform.mention('And office 9?', { thread: sent.thread ?? sent.id }))).not.toContain(
      'a.bin',
    );
  });

  it('quotes a document over a file that only shares a word with the question', async () => {
    const { platform, ask } = await startChat(name);
    const notes = attach(platform.upload('notes.txt', 'We hit the rate limit yesterday.'));
    expect(await ask('What is the hotel limit?', notes)).toContain('185');
  });

  it('gives a picture to a model that takes it, and says so when it does not', async () => {
    const { platform, ask, model, lastPrompt } = await startChat(name, {
      reply: ({ messages }) => `It shows error 502 ${/\[\d\](?=[^[]*shot)/.exec(JSON.stringify(messages.at(-1)))}.`,
    });
    const send = () => ask('what is this?', attach(platform.upload('shot.png', 'PNG', 'image/png')));
    expect(await send()).toMatch(/^It shows error 502 .*shot\.png/s);
    expect(lastPrompt()).toContain(`data:image/png;base64,${btoa('PNG')}`);
    model.refuse = (body) =>
      JSON.stringify(body).includes('image_url') && {
        status: 400,
        json: { error: { message: 'does not support image input' } },
      };
    expect(await send()).toContain('shot.png: the model did not take the picture');
  });

  it("finds the runbook for another app's alert", async () => {
    const { open, ask, lastPrompt } = await startChat(name, { reply: quoting });
    const alert = { title: 'Database disk full', fields: [{ title: 'Host', name: 'Host', value: 'db-7' }] };
    const thread = open(
      '',
      name === 'slack'
        ? { user: undefined, bot_id: 'B2', username: 'Pager', attachments: [alert] }
        : { author: { id: '7', bot: true, username: 'Pager' }, embeds: [alert] },
    );
    await ask('what should I do about this?', { thread });
    expect(lastPrompt()).toMatch(/Message from Pager\nDatabase disk full\nHost: db-7.*logrotate/s);
  });

  it("reads a colleague's link, reads it again for a follow-up, and names the links that it leaves", async () => {
    const page =
      '<html><body><article><p>The new bridge opens in May. The toll is 4 euros.</p></article></body></html>';
    const site = await using(fakeFiles({ '/bridge': page }));
    const { open, ask, colleague, queries } = await startChat(name, { env: { ALLOW_PRIVATE_HOSTS: '127.0.0.1' } });
    const thread = open(`Look: ${site.url}/bridge`, { user: colleague });
    expect(await ask('summarise this link', { thread })).toContain('opens in May');
    expect([await ask('what does it say about the toll?', { thread }), queries()]).toEqual([
      expect.stringContaining('4 euros'),
      [],
    ]);
    const many = await ask(
      `summarise ${[1, 2, 3, 4, 5].map((n) => `${site.url}/${n === 1 ? 'bridge' : n}`).join(' ')}`,
    );
    expect(many).toMatch(/did not read \S+\/5.*could not read \S+\/2/s);
  });
});

describe('on Slack', () => {
  const cell = (text) => ({
    type: 'rich_text',
    elements: [{ type: 'rich_text_section', elements: [{ type: 'text', text }] }],
  });

  it.each([
    [
      'a shared message',
      'is this within our policy?',
      { is_share: true, author_name: 'Kim', text: 'I booked a hotel for 240' },
      'Message from Kim\nI booked a hotel for 240',
    ],
    [
      'a linked message',
      'is <https://team.slack.com/archives/C9/p1> right?',
      { is_msg_unfurl: true, from_url: 'https://team.slack.com/archives/C9/p1', text: 'It costs 240' },
      'It costs 240',
    ],
    [
      'a table',
      'which is cheaper?',
      {
        blocks: [
          {
            type: 'table',
            rows: [
              [cell('City'), cell('Price')],
              [{ type: 'raw_text', text: 'Rome' }, cell('210')],
            ],
          },
        ],
      },
      'City | Price\nRome | 210',
    ],
  ])('reads %s', async (_, text, attachment, expected) => {
    const { ask, lastPrompt } = await startChat('slack', { reply: quoting });
    expect(await ask(text, { attachments: [attachment] })).not.toContain('could not read');
    expect(lastPrompt()).toContain(expected);
  });

  it('completes a file from Slack Connect, and names the scope when a download is refused', async () => {
    const { platform, ask } = await startChat('slack');
    const { id } = platform.upload('contract.txt', CONTRACT);
    expect(await ask('what is the notice period?', { files: [{ id, file_access: 'check_file_info' }] })).toContain(
      '90 days',
    );
    platform.missingScopes.push('files:read');
    expect(await ask('what is the notice period?', { files: [platform.upload('other.txt', CONTRACT)] })).toMatch(
      /other\.txt.*files:read/,
    );
  });
});

it('keeps a forward on Discord for the next question', async () => {
  const { platform, next } = await startChat('discord');
  const message_snapshots = [
    { message: { content: 'The deposit is 70 euros. The keys are at the desk.', mentions: [] } },
  ];
  await next(() => platform.say('', { channel: '20', message_snapshots }));
  expect(await next(() => platform.say('How much is the deposit?', { channel: '20' }))).toMatch(
    /70 euros.*Forwarded message/s,
  );
});
