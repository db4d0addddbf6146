// Writes a workbook and a ZIP file into the folder given, and a tiny embedding model beside it.
import { mkdirSync, writeFileSync } from 'node:fs';
import { model2vecFiles } from '../test/fakes/model2vec.ts';
import { archive, workbook } from '../test/support/office.ts';

const [folder] = process.argv.slice(2);
writeFileSync(
  `${folder}/limits.xlsx`,
  workbook({
    Hotels: [
      ['City', 'Hotel limit'],
      ['Berlin', 185],
      ['Oslo', 210],
    ],
  }),
);
writeFileSync(`${folder}/wiki.zip`, archive({ 'office.md': '# Office\n\nThe spare projector is in cupboard 9.' }));
mkdirSync(`${folder}/../model`);
for (const [name, content] of Object.entries(model2vecFiles([['projector'], ['hotel'], ['vacation']])))
  writeFileSync(`${folder}/../model/${name}`, content);
