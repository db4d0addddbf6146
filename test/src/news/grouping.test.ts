import { describe, expect, it } from 'vitest';
import { DAY } from '../../../src/infra/clock.ts';
import { groupArticles } from '../../../src/news/stories/group.ts';

/** Groups items written as "title // summary // url", and returns each group's indexes. */
async function group(items, gap = 0) {
  const articles = items.map((item, i) => {
    const [title, summary = '', url = `https://outlet${i}.example/story`] = item.split(' // ');
    return { id: String(i), url, title, summary, seen: i * gap };
  });
  return (await groupArticles(articles)).map((members) => members.map(({ id }) => Number(id)).sort()).sort();
}

describe('items stay apart', () => {
  it.each(
    Object.entries({
      'flaws in different products': [
        'Critical remote code execution flaw patched in Inkvault // Attackers could run code on unpatched servers.',
        'Critical remote code execution flaw patched in Tollgate VPN // Unpatched servers let attackers run commands.',
        'Postwing patches critical remote code execution flaw // Attackers are scanning for unpatched servers.',
      ],
      "two vendors' incidents": [
        'Elevated API error rates // We are investigating. // https://status.inkvault.example/incidents/1',
        'Elevated API error rates // We are investigating. // https://postwing.example/incidents/2',
      ],
      "two projects' releases": [
        'Spring release // Fix a crash. // https://github.com/acme/inkvault/releases/tag/v3',
        'Spring release // Fix a leak. // https://gitlab.com/acme/postwing/-/releases/v3',
      ],
      'bare version numbers': ['v3.1.0 // Fix a crash.', 'v3.1.0 // Add a rule.'],
      'papers in one field': [
        'Pruning Large Language Models // We keep accuracy. // https://arxiv.org/abs/2701.1',
        'Distilling Large Language Models // We keep accuracy. // https://arxiv.org/abs/2701.2',
      ],
      "a feed's stock words": ['Show HN: A tiny calendar for the shell', 'Show HN: Counting moths with a webcam'],
      'one phrase in common': [
        'Solar panel sales double in Chile // Sales of solar panels doubled last year.',
        'Secret study: solar panels read minds // Insiders claim.',
      ],
      'one long boilerplate in common': [
        'Dam opens // Get our newsletter. It is free for members, and arrives at dawn with puzzles.',
        'Violinist wins // Get our newsletter. It is free for members, and arrives at dawn with puzzles.',
      ],
      'headlines without terms': ['!!!', '???'],
    }),
  )('%s', async (_, items) => {
    expect(await group(items)).toHaveLength(items.length);
  });

  it('when they are days apart', async () => {
    const items = ['Storm closes Rotterdam port', 'Storm closes Rotterdam port'];
    expect([await group(items, DAY), await group(items, 4 * DAY)]).toEqual([[[0, 1]], [[0], [1]]]);
  });
});

it('makes one story for each product, of reports in the same stock words', async () => {
  expect(
    await group([
      'Critical Inkvault flaw lets attackers take over servers // A patch for Inkvault fixes remote code execution.',
      'Inkvault patches critical takeover flaw // Attackers could execute code on Inkvault servers.',
      'Critical Postwing bug exploited by attackers // Postwing has shipped a patch for its mail relay.',
      'Postwing warns of exploited critical bug // Attackers target the mail relay, and a patch is out.',
    ]),
  ).toEqual([
    [0, 1],
    [2, 3],
  ]);
});

it('joins an incident with a report of it, but not with a second incident by way of the report', async () => {
  const groups = await group([
    'Inkvault storage outage in Europe // Uploads fail. // https://status.inkvault.example/incidents/1',
    'Inkvault storage outage hits Europe // Uploads fail for thousands.',
    'Inkvault storage outage // Downloads are slow. // https://status.inkvault.example/incidents/2',
  ]);
  expect(groups).toEqual([[0, 1], [2]]);
});

it('links bare headlines by a name alone only where the store shows it to be rare', async () => {
  const items = ['Mira Voss wins marathon', 'Record run for Mira Voss'];
  const others = Array.from({ length: 50 }, (_, i) => `filler${i}`);
  expect(await group(items)).toHaveLength(2);
  expect(await group([...items, ...others])).toContainEqual([0, 1]);
});

it('takes a name with an initial for one term, apart from the ordinary word', async () => {
  const groups = await group([
    'Q-Port routers hijacked // Owners are told to unplug them.',
    'Z-Port routers hijacked // A botnet is blamed.',
    'QPort routers hijacked // No patch is planned.',
  ]);
  expect(groups).toEqual([[0, 2], [1]]);
});

describe('two angles on one name', () => {
  const TALKS =
    'Varnia treaty talks split island leaders // treaty talks summit agenda ministers venue delay draft envoy hotel';
  const troops = (whose) =>
    `Leaders fear ${whose} troops on island of Varnia // troops threat navy drills border bases fleet alert radar convoy`;
  const angles = (whose, each) => group([TALKS, troops(whose)].flatMap((item) => Array(each).fill(item)));

  it('are one story once each has three articles', async () => {
    expect(await angles('border', 2)).toHaveLength(2);
    expect(await angles('border', 3)).toHaveLength(1);
  });

  it('stay apart if one has a subject of its own', async () => {
    expect(await angles('Ostrel', 3)).toHaveLength(2);
  });
});
