import { z } from 'zod';
import { fileSchema } from './file-schema.ts';

/** newsdesk.yaml as a JSON Schema. An editor sees the text before `${NAME}` is replaced, and reads ids as numbers. */
export const jsonSchema = () =>
  z.toJSONSchema(fileSchema, {
    io: 'input',
    target: 'draft-7',
    override({ jsonSchema: node }) {
      delete node.format;
      if (node.pattern) node.pattern = `\\$\\{\\w+\\}|${node.pattern}`;
      if (
        node.type === 'array' &&
        !Array.isArray(node.items) &&
        typeof node.items === 'object' &&
        node.items.type === 'string'
      )
        Object.assign(node, { type: ['array', 'string', 'integer'], items: { type: ['string', 'integer'] } });
    },
  });
