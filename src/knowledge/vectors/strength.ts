import { dot, type Embedder } from '../../models/embeddings/embedder.ts';

/** Test pairs that keywords cannot match: a question shares no subject word with its answer, but may with other pairs. */
const PROBES: [question: string, answer: string][] = [
  ['How much vacation do I get?', 'Staff receive twenty-five days of paid leave a year.'],
  ['When do I get paid?', 'Salaries reach your bank account on the last Friday of each month.'],
  ['I am locked out of my account', 'A forgotten password can be reset from the sign-in page.'],
  ['Can I work from home on Friday?', 'Remote attendance is allowed at the end of the week.'],
  ['My laptop will not turn on', 'If the computer shows no sign of power, hold its button for ten seconds.'],
  ['Who do I tell when I am ill?', 'Report sickness to your manager before nine.'],
  ['How do I stop working here?', 'Resignations need four weeks of written notice.'],
  ['We are expecting a baby', 'New parents may take sixteen weeks away on full pay.'],
  ['Where do I leave my car?', 'Parking is in the garage under the building.'],
  ['Will the company buy my plane ticket?', 'Flights for business trips are reimbursed.'],
  ['The latest release broke the site', 'Roll back a faulty deployment with the revert command.'],
  ['The page takes ages to appear', 'High latency usually comes from a cold cache.'],
  ['A stranger wrote asking for my bank details', 'Forward suspected phishing to the security team.'],
  ['What should I wear?', 'There is no dress code, except for visits to clients.'],
  ['A customer wants their money back', 'Refunds are granted within thirty days of purchase.'],
  ['How do I move up to the next level?', 'Promotions are decided twice a year by a committee.'],
  ['A team member keeps insulting me', 'Bullying and harassment can be reported in confidence.'],
  ['Can my dog come along?', 'Pets are welcome in the office.'],
  ['I deleted a file by mistake', 'Lost data can be restored from the nightly backup.'],
  ['What if the building is burning?', 'In case of fire, leave by the stairs.'],
  ['Is a visit to the dentist covered?', 'The health plan includes care of teeth and eyes.'],
  ['How do I save for old age?', 'We match pension contributions up to five percent.'],
  ['I want to learn Spanish', 'The training budget can be spent on language courses.'],
  ['A supplier sent me a bottle of wine', 'Gifts from vendors must be declared.'],
];

/** Tests an embedding model. `strength` is the share of PROBES whose answer it ranks first: 0.04 by chance, 1 at best. */
export async function probeEmbedder(
  embedder: Embedder,
  signal?: AbortSignal,
): Promise<{ strength: number; width: number }> {
  const vectors = (await embedder.embedDocuments(PROBES.flat(), { signal })).map(
    (vector) => vector ?? new Float32Array(),
  );
  const [questions = [], answers = []] = [0, 1].map((side) => vectors.filter((_, i) => i % 2 === side));
  const right = questions.filter((question, i) => {
    const similarities = answers.map((answer) => dot(question, answer));
    return similarities.every((similarity, other) => other === i || similarity < (similarities[i] ?? 0));
  });
  return { strength: right.length / PROBES.length, width: vectors[0]?.length ?? 0 };
}
