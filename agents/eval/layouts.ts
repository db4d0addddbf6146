import type { Row } from './run.ts';

const jsonLines = (records: object[]) => records.map((record) => `${JSON.stringify(record)}\n`).join('');

/** The fields of a Ragas single-turn sample. */
export const ragasRows = (rows: Row[]) =>
  jsonLines(
    rows.map(({ question, contexts, answer, references }) => ({
      user_input: question,
      retrieved_contexts: contexts,
      response: answer,
      reference: references[0],
    })),
  );

/** The fields of an Athina dataset row. */
export const athinaRows = (rows: Row[]) =>
  jsonLines(
    rows.map(({ question, contexts, answer, references }) => ({
      query: question,
      context: contexts,
      response: answer,
      expected_response: references[0],
    })),
  );
