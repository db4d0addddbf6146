import type { CallToolResult } from '@modelcontextprotocol/client';
import { maskSecrets } from '../../../src/text/mask.ts';
import { clip } from '../../../src/text/text.ts';
import type { ToolOutput } from '../../retrieval/searches.ts';

const MAX_RESULT_CHARS = 6000;

function partText(part: CallToolResult['content'][number]): string {
  if (part.type === 'text') return part.text;
  if (part.type === 'resource_link')
    return [part.title ?? part.name, part.uri, part.description].filter(Boolean).join(' · ');
  return part.type === 'resource' && 'text' in part.resource ? part.resource.text : '';
}

/** A result as text of bounded length, with what was left out of it. */
export function readResult(
  { content = [], structuredContent, isError }: CallToolResult,
  hideSecrets: (text: string) => string,
): ToolOutput {
  const hasText = content.some((part) => part.type === 'text' && part.text.trim());
  const structured = hasText || structuredContent === undefined ? '' : JSON.stringify(structuredContent);
  const whole = hideSecrets([structured, ...content.map(partText)].filter(Boolean).join('\n')).trim();
  // Masked before the last cut, which could leave half of a key.
  const text = clip(maskSecrets(whole.slice(0, 2 * MAX_RESULT_CHARS)), MAX_RESULT_CHARS);
  const omissions = [
    whole.length > MAX_RESULT_CHARS && `the result was cut to ${MAX_RESULT_CHARS} of its ${whole.length} characters`,
    content.some((part) => part.type !== 'text' && !partText(part)) && 'pictures, sound and binary files were left out',
  ];
  return {
    text: text || '(The result holds no text.)',
    omitted: omissions.filter(Boolean).join('; ') || undefined,
    isError,
  };
}
