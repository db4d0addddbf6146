import type { AttachmentContent } from '../../src/chat/attachments.ts';
import type { Evidence, EvidenceItem } from './evidence.ts';
import { chooseBest, relevance } from './excerpt.ts';

/** The passages of a file that best match the question, within `maxChars` and in the file's order. */
function selectPassages(passages: string[], about: string, maxChars: number): { text: string; omitted?: string } {
  const scores = passages.map((passage) => relevance(passage, about));
  const chosen = chooseBest(passages, scores, maxChars);
  const left = passages.length - chosen.length;
  return {
    text: chosen.map((i) => passages[i]).join('\n'),
    omitted: left > 0 ? `${left} of its ${passages.length} parts are left out.` : undefined,
  };
}

/** Adds the attachments that could be read to the evidence. Together, their texts take about `maxChars`. */
export function addAttachments(
  attachments: AttachmentContent[],
  about: string,
  maxChars: number,
  evidence: Pick<Evidence, 'addAttachment'>,
): EvidenceItem[] {
  const share = maxChars / attachments.filter(({ passages }) => passages).length;
  return attachments.flatMap(({ name, passages, image }) => {
    if (passages) return evidence.addAttachment(name, selectPassages(passages, about, share));
    return image ? evidence.addAttachment(name, { text: 'A picture, which comes with this message.', image }) : [];
  });
}
