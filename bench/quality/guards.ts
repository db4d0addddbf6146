import { guard } from '../../agents/guards/guard.ts';
import { contentStems } from '../../src/text/language.ts';
import { sentences } from '../../src/text/sentences.ts';
import { jsonLines, mean, percent, readData, report } from '../support.ts';

const toItem = ({ title = '', text }, i) => ({
  n: i + 1,
  kind: 'document',
  title,
  location: `${i}`,
  text,
  excerpt: '',
});

function median(values) {
  const sorted = values.toSorted((a, b) => a - b);
  return (sorted[Math.floor((sorted.length - 1) / 2)] + sorted[Math.ceil((sorted.length - 1) / 2)]) / 2;
}

/** Models' answers with people's judgements. The halves alternate by conversation, so that none is in both. */
function judgedAnswers() {
  const { documents, tasks, evaluations } = JSON.parse(readData('answers/mtrag-judged.json'));
  const byId = new Map(documents.map((document) => [document.document_id, document]));
  const conversationOf = (task) => task.task_id.split('<::>')[0];
  const conversations = [...new Set(tasks.map(conversationOf))].sort();
  return evaluations.flatMap(({ task_id, model_id, model_response, annotations }) => {
    const task = tasks.find((candidate) => candidate.task_id === task_id);
    if (model_id === 'reference' || task.contexts.length === 0) return [];
    const evidence = task.contexts.map(({ document_id }) => byId.get(document_id)).map(toItem);
    return {
      // The answers carry no citations, so a last paragraph cites everything.
      text: `${model_response}\n\n${evidence.map(({ n }) => `[${n}]`).join('')}`,
      evidence,
      faithfulness: median(Object.values(annotations.faithfulness).map(({ value }) => Number(value))),
      half: conversations.indexOf(conversationOf(task)) % 2 === 0 ? 'tuning' : 'held-out',
    };
  });
}

/** Single claims that cite a passage, with an expert's verdict. None of them was tuned on. */
function expertClaims() {
  const claims = jsonLines('answers/expertqa-val.jsonl').flatMap(({ answers }) =>
    Object.values(answers).flatMap(({ claims }) => claims),
  );
  return claims.flatMap(({ claim_string, evidence: cited, support }) => {
    const passages = cited.map((entry) => /^\[(\d+)\] \S+\s+(\S[\s\S]*)/.exec(entry)).filter(Boolean);
    const length = Math.max(0, ...passages.map(([, n]) => Number(n)));
    const evidence = Array.from({ length }, (_, i) => {
      const passage = passages.find(([, n]) => Number(n) === i + 1);
      return passage && toItem({ text: passage[2] }, i);
    });
    // The places of sources without a passage are empty.
    return length > 0
      ? { text: claim_string, evidence: evidence.map((one, i) => one ?? toItem({ text: '' }, i)), support }
      : [];
  });
}

const stems = (text) => new Set(contentStems(text));

const METHODS = {
  Newsdesk: ({ text, evidence }) => guard(text, { evidence: { all: evidence } }).checks.unverified > 0,

  /** A sentence of six or more content words, under 30% of which are in the evidence. */
  'word overlap alone'({ text, evidence }) {
    const known = stems(evidence.map(({ title, text }) => `${title} ${text}`).join(' '));
    const all = text
      .replace(/\[\d+\]/g, '')
      .split('\n')
      .flatMap(sentences)
      .map((sentence) => [...stems(sentence)]);
    return all.some((own) => own.length >= 6 && mean(own.map((word) => known.has(word))) < 0.3);
  },
};

export async function run() {
  const [answers, claims] = [judgedAnswers(), expertClaims()];
  for (const [method, isMarked] of Object.entries(METHODS)) {
    const share = (cases) =>
      `${cases.filter(isMarked).length} of ${cases.length}, ${percent(mean(cases.map(isMarked)))}`;
    for (const half of ['tuning', 'held-out']) {
      const own = answers.filter((answer) => answer.half === half);
      report(
        `MT-RAG, ${half} half, ${method}: unfaithful / faithful marked`,
        `${share(own.filter(({ faithfulness }) => faithfulness <= 2))} / ${share(own.filter(({ faithfulness }) => faithfulness === 4))}`,
      );
    }
    report(
      `ExpertQA, ${method}: partly / completely supported marked`,
      `${share(claims.filter(({ support }) => /Partial|Incomplete/.test(support)))} / ${share(claims.filter(({ support }) => support === 'Complete'))}`,
    );
  }
}
