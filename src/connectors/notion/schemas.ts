import { z } from 'zod';

/** An id in the form that the API sends. URLs hold it without dashes. */
export const normalizeId = (id: string) =>
  id.toLowerCase().replace(/^([\da-f]{8})([\da-f]{4})([\da-f]{4})([\da-f]{4})([\da-f]{12})$/, '$1-$2-$3-$4-$5');

/** Ids go into request paths and file names, so they may hold no slash or dot. */
const id = z
  .string()
  .regex(/^[\w-]{1,100}$/)
  .transform(normalizeId);

export const richText = z
  .array(z.object({ plain_text: z.string() }))
  .transform((parts) => parts.map((part) => part.plain_text).join(''));

const parent = z
  .object({ page_id: id.nullish(), database_id: id.nullish(), data_source_id: id.nullish(), block_id: id.nullish() })
  .nullish();

export const pageSchema = z.object({
  id,
  parent,
  url: z.string(),
  last_edited_time: z.string().transform(Date.parse).pipe(z.number()),
  in_trash: z.boolean().optional(),
  properties: z.record(z.string(), z.looseObject({ type: z.string() })),
});

export const databaseSchema = z.object({
  parent,
  title: richText.default(''),
  in_trash: z.boolean().optional(),
  data_sources: z.array(z.object({ id })),
});

/** The answer for a block or a data source, of which only the place is needed. */
export const placeSchema = z.object({ id, parent });

/** Results are checked only loosely here, so that one odd page cannot fail the list. */
export const listSchema = z.object({
  results: z.array(z.looseObject({ id, parent, object: z.string().default('page') })),
  has_more: z.boolean().optional(),
  next_cursor: z.string().nullish(),
  request_status: z.object({ type: z.string() }).nullish(),
});

export const markdownSchema = z.object({
  markdown: z.string(),
  truncated: z.boolean().default(false),
  unknown_block_ids: z.array(id).default([]),
});

export type Page = z.output<typeof pageSchema>;
export type Parent = z.output<typeof parent>;
export type ListResult = z.output<typeof listSchema>['results'][number];
