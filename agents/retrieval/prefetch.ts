import { addressesIn } from '../../src/text/text.ts';
import type { Inquiry } from '../context.ts';
import { searchQuery } from '../routing/follow-up.ts';
import { asksForSummary } from '../routing/thread-summary.ts';

const MAX_LINKS = 2;

/** What is looked at for every question, before any model is asked: the documents first, then what the question names. */
export async function openingEvidence(inquiry: Inquiry) {
  const { text } = inquiry.question;
  const documents = await inquiry.documents(searchQuery(inquiry.question));
  const words = text.replace(/https?:\S+/g, ' ').trim();
  const about = asksForSummary(words) ? '' : words;
  const [stories, ...pages] = await Promise.all([
    inquiry.meant.stories.length > 0 ? inquiry.stories(inquiry.meant.stories) : undefined,
    ...addressesIn(text)
      .slice(0, MAX_LINKS)
      .map((address) => inquiry.page(address, about)),
  ]);
  return { documents, stories, pages, about };
}
