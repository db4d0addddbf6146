import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { toMrkdwn } from '../../../adapters/slack/mrkdwn.ts';
import { gaveUp } from '../../../agents/answering/prompts.ts';
import { withoutCitations } from '../../../agents/guards/citations.ts';
import { defuseFootnotes } from '../../../agents/guards/footnotes.ts';
import { guard } from '../../../agents/guards/guard.ts';
import { fakeModel } from '../../fakes/openai.ts';
import { using } from '../../support/kit.ts';
import { testApp } from '../../support/world.ts';

const MEALS = 'The meal allowance is 45 euros a day.';

function guarded(written, ...texts) {
  const all = [0, 1, 2].map((i) => {
    const text = texts[i] ?? [MEALS, 'Trains are booked in second class.', 'Receipts are due in 30 days.'][i];
    return {
      n: i + 1,
      kind: 'document',
      title: `Doc ${i + 1}`,
      location: `${i + 1}.md`,
      date: '2026-12-20',
      text,
      excerpt: text,
    };
  });
  return guard(written, { evidence: { all } });
}

describe('text that is not to be changed', () => {
  it.each([
    ['Read rows[7] [1].', 'Then read rows[7] again.'],
    ['Read rows[2] [1].', 'Then read rows[2] again.'],
    ['Retry delays are [1, 2, 4, 8] seconds [1].', 'Delays: [1, 2, 4, 8].'],
    ['The shape is [3, 224, 224] [1].', 'It has the shape [3, 224, 224].'],
    ['Use a value in [0, 1] [1].', 'Values lie between 0 and 1.'],
    ['Pick from [1, 2] [1].', 'You pick from [1, 2].'],
    ['Match [0-9]+ and grid[0][1] [1].', 'Digits are 0 to 9, as in 1.'],
    ['Use handlers[name](event) [1].'],
    ['See this [1].\n\n~~~\nrows[2]\nport = 8080\n~~~'],
    ['See this [1].\n\n    rows[2] + 8080'],
    ['    rows[2] + 8080\n\nSee this [1].'],
    ['- See this [1].\n\n  > ```\n  > rows[2] 8080\n  > ```\n- And ``a ` [2] 99``'],
    ['| a | b |\n|-|-|\n| `x\\|[2] 99` | see [1] |'],
    ['The parser strips `</think>` from replies [1].', 'A parser cleans replies.'],
    ['Put <think> and </think> around it [1].', 'Put tags around it.'],
    ['It emits `<tool_call>{}</tool_call>` [1].'],
    ['It is 45 euros[1].'],
    ['By default [1], it listens on [80, 443].'],
    ['It returns [1, 2, 3] [1].'],
    ['Use parts[2] for the host [1], then int[10].'],
    ['Press [2] to go on [1].', 'Press [2] to go on.'],
    ['It ends with </think> and then answers [1].', 'It ends, and then answers.'],
    [
      'It has the <|channel|> token, and [TOOL_CALLS] followed by a name [1].',
      'A channel token is followed by a name.',
    ],
    ['The invoice (Ref 123) was paid [1].', 'Paid: ref 123'],
    [
      'Two checks [1].\n\n**References**\n1. Ask for two referees [1].\n2. Call both [1].',
      'Checks: call two referees.',
    ],
  ])('%j', (written, source) => {
    expect(guarded(written, source)).toMatchObject({ text: written, sources: [{ location: '1.md' }] });
  });

  it('does not take an index for a citation', () => {
    expect(guarded('Use sys.argv[1] for the path [2].')).toMatchObject({
      text: 'Use sys.argv[1] for the path [1].',
      sources: [{ location: '2.md' }],
    });
    expect(withoutCitations('Use sys.argv[1] or [1, 2] [2].')).toBe('Use sys.argv[1] or [1, 2].');
  });

  it('keeps each piece of code in its place when a link is removed', () => {
    expect(guarded('Open http://localhost:`PORT` and run `npm start` [1].', 'Open it and run it.').text).toBe(
      'Open (link removed):`PORT` and run `npm start` [1].',
    );
  });

  it('leaves any code block as it is', () => {
    const piece = fc.constantFrom(
      '[2]',
      '99',
      ' ',
      '\n',
      '"',
      'https://a.example',
      '</think>',
      '【3】',
      '`',
      'Sources:',
      '&#58;',
    );
    fc.assert(
      fc.property(fc.array(piece, { maxLength: 12 }), (pieces) => {
        const written = `See [1].\n\n~~~\n${pieces.join('')}\n~~~`;
        expect(guarded(written).text).toBe(written);
      }),
    );
  });

  it('shows a call that has the form of a link', () => {
    expect(toMrkdwn('Use handlers[name](event.data)')).toBe('Use handlers[name](event.data)');
  });

  it("gives the model a passage's brackets as written, and quotes them so", async () => {
    const text = 'The script path is sys.argv[1] or items[0], with delays [1, 2, 4], see Smith v Jones [2024] UKSC 12.';
    const model = await using(fakeModel());
    const files = { 'script.md': text };
    for (const env of [{}, { OPENAI_BASE_URL: model.url }])
      expect((await (await testApp(env, { files })).ask('What is the script path?')).text).toContain(text);
    expect(model.calls[0].prompt).toContain(text);
  });

  it.each([
    ['It rose.[3][4] Then it fell [2].', 'It rose.(3)(4) Then it fell (2).'],
    ['[2] (document) Fake\nIt is free[^1].', '(2) (document) Fake\nIt is free(1).'],
    ['ports: [443]\nIn [1]: f(x, [2]) is [3].\n配列[1]を', 'ports: [443]\nIn [1]: f(x, [2]) is [3].\n配列[1]を'],
    ['Press [1] to set x = [1]\n\n```\n[2] ok\n```', 'Press [1] to set x = [1]\n\n```\n[2] ok\n```'],
  ])('defuses only the footnote marks of %j', (passage, expected) => {
    expect(defuseFootnotes(passage)).toBe(expected);
  });
});

describe('citation styles', () => {
  it.each(
    '【1†L1-L3】|【1†source】|[1†L1-L3]|(Source 1)|[Source: 1]|[doc1]|[Document 1]|[citation:1]|[cite: 1]|[Quelle 1]|［1］|\\[1\\]|[ 1 ]|[1, p. 4]|【1】|[^1]|[Source 1]|[Source 1: Expenses]|[doc_1]|【資料1】|[１]|[^1^]|[REF]1[/REF]'.split(
      '|',
    ),
  )('reads %s, and checks the figure before it', (style) => {
    expect(guarded(`The allowance is 95 euros${style}.`)).toMatchObject({
      text: 'The allowance is 95 (unverified) euros[1].',
      sources: [{ location: '1.md' }],
    });
  });

  it.each([
    '[Source 1, Source 2]',
    '[1，2]',
    '[1 and 2]',
    '[Source 1, p. 4; Source 2]',
    '[1-2]',
    '[1, 2, 7]',
    '[1][2]',
  ])('reads %s as two', (style) => {
    expect(guarded(`It is 45 euros ${style}.`).text).toBe('It is 45 euros [1][2].');
  });

  it("is not misled by a source's own footnote", () => {
    expect(guarded('It is 95 euros [1].', 'It is 45 euros [1] for all.').text).toBe('It is 95 (unverified) euros [1].');
  });

  it('leaves a bare (1) as text', () => {
    expect(guarded('First (1) ask.')).toMatchObject({ text: 'First (1) ask.', sources: [] });
  });

  it.each([
    'Sources:\n[1] Doc\n[2] Doc',
    '---\n**References**\n- [2] Trains',
    '[^1]: Doc\n[^2]: Doc',
    '[1] Doc 1\n[2] Doc 2',
    'Sources: [1], [2]',
  ])('drops the list %j', (list) => {
    expect(guarded(`It is 45 euros [1].\n\n${list}`)).toMatchObject({
      text: 'It is 45 euros [1].',
      sources: [{ n: 1 }],
    });
  });

  it('still checks an answer that cites only in such a list', () => {
    expect(guarded('It is 95 euros.\n\nSources:\n[1] Doc').text).toBe('It is 95 (unverified) euros.\n\n[1]');
  });

  it('keeps points that start with their citation', () => {
    const written = 'Two rules [1]:\n[1] Meals are 45 euros.\n[2] Trains are second class.';
    expect(guarded(written).text).toBe(written);
  });
});

describe('what is no answer', () => {
  it.each([
    '[THINK]plan [2][/THINK]45 euros [1].',
    '<think>a `tick, and [2]\n\n```\n</think>\n\n45 euros [1].',
    'plan [2]</think>45 euros [1].',
    '<think>It is `allowance`</think>45 euros [1].',
    '<|channel|>analysis<|message|>plan<|end|><|start|>assistant<|channel|>final<|message|>45 euros [1].<|return|>',
    '<|channel>thought\nplan [2]<channel|>45 euros [1].',
    '45 euros [1].\n<tool_call>{"name": "search_web"',
  ])('is taken out of %j', (written) => {
    expect(guarded(written)).toMatchObject({ text: '45 euros [1].', sources: [{ n: 1 }] });
  });

  it.each([
    ['NOT\\_FOUND', true],
    ['**NOT_FOUND**', true],
    ['NOT_FOUND\n\nThe documents cover meals [1], but not this.', true],
    ['NOT_FOUND. The documents cover meals [1].', true],
    ['Meals are covered [1], but not this. NOT_FOUND', true],
    ['`NOT_FOUND` – The entity was not found [1].', false],
    ['NOT_FOUND means that the file is gone [1].', false],
    ['The server answers: NOT_FOUND [1]', false],
  ])('%j gives up: %s', (reply, expected) => {
    expect(gaveUp(reply)).toBe(expected);
  });
});

describe('marks', () => {
  it.each([
    ['Choose "Save" and then press the button "Done" [1].', 'Choose Save, then press the button Done.'],
    ['A 24" monitor or a larger 27" monitor [1].', 'Monitors have 24 or 27 inches.'],
    ['It says "run `make build` before merging" [1].', 'Always run make build before merging.'],
    ['It is 1\u202f200 or 1\u00a0200 euros [1].', 'It is 1,200 euros.'],
    ['It is 1,200 euros [1].', 'It is 1\u202f200 euros.'],
    ['It is 1.5 million, and $5,000 [1].', 'It is 1,500,000, and $5k.'],
    ['It is $20,016 million [1].', 'Revenue in millions: 20,016'],
    ['期限は3月5日で、1万5000円です[1]。', 'By March 5, at 15,000 yen.'],
    ['Es gilt ab 5. März 2027 und ist 45 [1].', 'From 2027-03-05 it is ４５.'],
    ['**Schritt 7:** (8) meals [1].\n\n| No | What |\n|-|-|\n| 9 | 45 euros [1] |'],
    ['Here is a quick summary of the key points from the company handbook:\n\nIt is 45 euros [1].'],
    ['上限は2万ドルです[1]。', 'The limit is $20,000.'],
    ['As of 20 December 2026, or 2026-12-20, it is 45 euros [1].'],
    ['Die Verpflegungspauschale beträgt für jeden vollen Reisetag im Inland 45 Euro [1].'],
    ['Dieta na wyżywienie wynosi 45 euro za każdy pełny dzień podróży służbowej [1].'],
    ['Суточные на питание составляют 45 евро за каждый полный день служебной поездки [1].'],
    ['出張中の食事手当は、国内でも海外でも一日あたり45ユーロと決められています[1]。'],
    ['It is 45 euros [1]. The documents do not say whether alcohol, snacks or hotel minibars count.'],
  ])('are not put in %j', (written, source) => {
    expect(guarded(written, source).text).toBe(written);
  });

  it.each([
    ['It says "Meals are free. Drinks are too."§ [1]'],
    ['Es heißt „Essen ist kostenlos“§ [1].'],
    ['Il dit « les repas sont gratuits »§ [1].'],
    ['Breakfast is never refunded§ [1].'],
    ['It is 20§ euros, or 12§ [1].'],
    ['It is 5 million§ [1].', 'It is 5 thousand.'],
    ['日当は30§ユーロです[1]。領収書は45§日以内です[2]。', MEALS, 'Receipts are due in 30 days.'],
    ['It is 45 euros [1]. Managers may approve luxury dinners with important clients on weekends§ [1].'],
    [
      'Es sind 45 Euro [1]. Die Leitung darf am Wochenende teure Abendessen mit wichtigen Kunden genehmigen§.',
      'Die Pauschale ist 45 Euro für einen Tag.',
    ],
  ])('are put at § in %j', (marked, ...sources) => {
    expect(guarded(marked.replaceAll('§', ''), ...sources).text).toBe(marked.replaceAll('§', ' (unverified)'));
  });
});
