import { z } from 'zod';

const id = z.union([z.string().min(1), z.number()]).transform(String);
const subjects = z.object({ results: z.array(z.unknown()).optional(), size: z.number().optional() }).nullish();

/** Whether the `read` operation is restricted. Undefined if users or groups were not expanded, which proves nothing. */
export const readRestriction = z
  .object({ restrictions: z.object({ user: subjects, group: subjects }).nullish() })
  .transform(({ restrictions }) => {
    const lists = [restrictions?.user, restrictions?.group];
    if (lists.some((list) => list?.results?.length || list?.size)) return true;
    return lists.every((list) => list?.results) ? false : undefined;
  });

const ancestor = z.object({ id, title: z.string().nullish() });
export type Ancestor = z.output<typeof ancestor>;
export const ancestorList = z.object({ results: z.array(ancestor) });

const page = z.object({
  id,
  title: z.string().nullish(),
  status: z.string().default('current'),
  version: z.object({ number: z.number(), when: z.string().nullish(), createdAt: z.string().nullish() }),
  _links: z.object({ webui: z.string().nullish() }).nullish(),
});
export type PageRow = z.output<typeof page>;

/** A page as the search of API v1 lists it. */
export const searchRow = page.extend({
  ancestors: z.array(ancestor).nullish(),
  restrictions: z.object({ read: readRestriction.nullish() }).nullish(),
});

/** A page as Cloud's API v2 lists it. */
export const cloudRow = page.extend({ parentId: id.nullish() });

export const spaceList = z.object({
  results: z.array(z.object({ id, key: z.string(), currentActiveAlias: z.string().nullish() })),
});

export const pageBody = z.object({ body: z.object({ storage: z.object({ value: z.string() }) }) });
