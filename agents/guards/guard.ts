import type { Answer } from '../../src/chat/assistant.ts';
import type { Source } from '../../src/chat/types.ts';
import { withoutReasoning } from '../../src/models/llm/reasoning.ts';
import { withoutWrittenCalls } from '../../src/models/llm/tool-calls.ts';
import { applyEdits, codeSpans } from '../../src/text/markdown.ts';
import { maskContacts, maskDocumentText, maskSecrets } from '../../src/text/mask.ts';
import type { AnswerContext } from '../context.ts';
import type { EvidenceItem } from '../retrieval/evidence.ts';
import { findCitations, renumberCitations } from './citations.ts';
import { unverifiedMarks } from './claims.ts';
import { onlyKnownLinks } from './links.ts';
import { withoutSourceList } from './source-list.ts';

export type CheckedAnswer = Pick<Answer, 'text' | 'format' | 'sources' | 'checks' | 'isRefusal' | 'news'>;

/** Masks secrets and contact details in a text and its sources. Contacts that a cited team document holds may stay. */
export function maskAnswer(
  text: string,
  cited: EvidenceItem[],
  { masksAllContacts }: Pick<AnswerContext, 'masksAllContacts'>,
): { text: string; sources: Source[] } {
  const allowed = masksAllContacts
    ? ''
    : cited.flatMap((item) => (item.kind === 'document' ? item.text : [])).join('\n');
  const mask = (value: string) => maskContacts(maskSecrets(value), allowed);
  const sources = cited.map(({ kind, title, location, excerpt, section, page, url, badge }, i) => ({
    n: i + 1,
    kind,
    title: mask(title),
    location,
    excerpt: mask(excerpt),
    section: section && maskDocumentText(section, masksAllContacts),
    page,
    url,
    badge,
  }));
  return { text: mask(text), sources };
}

/** Checks a model's text, finished or streaming: filters links, masks, renumbers citations, marks unverified claims. */
export function guard(written: string, context: AnswerContext): CheckedAnswer {
  const evidence = context.evidence.all;
  const answer = onlyKnownLinks(withoutSourceList(withoutWrittenCalls(withoutReasoning(written)), evidence), evidence);
  // Masked before it is marked, since a mark inside a phone number would hide that number from the mask.
  const safe = maskAnswer(answer, renumberCitations(findCitations(answer, evidence), evidence).cited, context).text;
  const citations = findCitations(safe, evidence);
  const { edits, cited, counts } = renumberCitations(citations, evidence);
  const marks = unverifiedMarks(safe, citations, evidence);
  // Filtered and masked again, because dropping a citation may join two halves of a URL or an email address.
  const { text, sources } = maskAnswer(
    onlyKnownLinks(applyEdits(safe, [...edits, ...marks]), evidence),
    cited,
    context,
  );
  return { text: text.trimEnd(), format: 'markdown', sources, checks: { ...counts, unverified: marks.length } };
}

/** Appends the bot's notes to a checked answer. A truncated code block is closed first, or it would swallow them. */
export function withNotes(answer: CheckedAnswer, notes: (string | undefined | false)[]): CheckedAnswer {
  if (!notes.some(Boolean)) return answer;
  const isOpen = codeSpans(`${answer.text}\n\nnote`).some(({ end }) => end > answer.text.length);
  const fence = isOpen ? `\n${answer.text.match(/^(`{3,}|~{3,})/gm)?.at(-1) ?? ''}` : '';
  return { ...answer, text: [answer.text + fence, ...notes].filter(Boolean).join('\n\n') };
}
