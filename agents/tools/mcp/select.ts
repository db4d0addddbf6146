import { z } from 'zod';
import { errorMessage } from '../../../src/errors.ts';
import { clip, oneLine } from '../../../src/text/text.ts';
import { toPortableSchema } from './schema.ts';

const MAX_DESCRIPTION_CHARS = 600;
const MAX_SCHEMA_CHARS = 6000;
/** About what the frame of a definition takes, with the server's name. */
const FRAME_CHARS = 100;

const listedTool = z.object({
  name: z.string().regex(/^\P{C}{1,128}$/u),
  description: z.string().catch(''),
  inputSchema: z.unknown().optional(),
  annotations: z.object({ readOnlyHint: z.boolean() }).catch({ readOnlyHint: false }),
});

export interface ServerTool {
  name: string;
  description: string;
  /** The schema for the model. */
  parameters: Record<string, unknown>;
  /** The schema as the server gave it. */
  inputSchema: unknown;
  isReadOnly: boolean;
}

export interface Selection {
  offered: ServerTool[];
  /** `isFault` is false where the settings hold the tool back. */
  heldBack: { name: string; reason: string; isFault: boolean }[];
  /** The names under `tools:` that the server does not have. */
  missing: string[];
}

/** One server's share of the prompt. */
export interface ToolRoom {
  tools: number;
  chars: number;
}

/** Decides which of a server's tools the model is offered: those that are `named`, or else those marked read-only. */
export function selectTools(listed: unknown[], named: string[] | undefined, room: ToolRoom): Selection {
  const selection: Selection = { offered: [], heldBack: [], missing: [] };
  const holdBack = (name: string, reason: string, isFault = true) =>
    void selection.heldBack.push({ name, reason, isFault });
  const seen = new Set<string>();
  let charsLeft = room.chars;

  function consider({ name, description: whole, inputSchema, annotations }: z.output<typeof listedTool>) {
    const isReadOnly = annotations.readOnlyHint;
    if (named && !named.includes(name)) return holdBack(name, 'not named under `tools:`', false);
    if (!named && !isReadOnly) return holdBack(name, 'not marked read-only', false);
    const parameters = toPortableSchema(inputSchema);
    const description = oneLine(clip(whole, MAX_DESCRIPTION_CHARS));
    const schemaChars = JSON.stringify(parameters).length;
    if (schemaChars > MAX_SCHEMA_CHARS) return holdBack(name, 'its schema is too large');
    const chars = FRAME_CHARS + name.length + description.length + schemaChars;
    if (selection.offered.length >= room.tools || chars > charsLeft) return holdBack(name, 'no room in the prompt');
    charsLeft -= chars;
    selection.offered.push({ name, description, parameters, inputSchema, isReadOnly });
  }

  for (const [i, entry] of listed.entries()) {
    const { data: tool } = listedTool.safeParse(entry);
    if (!tool || seen.has(tool.name)) {
      holdBack(`number ${i + 1}`, 'no valid name of its own');
      continue;
    }
    seen.add(tool.name);
    try {
      consider(tool);
    } catch (error) {
      holdBack(tool.name, `its schema ${errorMessage(error)}`);
    }
  }
  return { ...selection, missing: (named ?? []).filter((name) => !seen.has(name)) };
}
