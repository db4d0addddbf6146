// Writes newsdesk.schema.json, for editors, from the schema that validates newsdesk.yaml. Run it after a build.
import { writeFileSync } from 'node:fs';
import { jsonSchema } from '../dist/src/infra/config/json-schema.js';

writeFileSync('newsdesk.schema.json', `${JSON.stringify(jsonSchema(), null, 2)}\n`);
