import { addressesIn } from '../../src/text/text.ts';
import type { AnswerContext } from '../context.ts';
import { searchQuery } from '../routing/follow-up.ts';
import { asksForSummary } from '../routing/thread-summary.ts';

const MAX_LINKS = 2;

/** What is looked at for every question, before any model is asked: the documents first, then what the question names. */
export async function prefetchEvidence(context: AnswerContext) {
  const { text } = context.question;
  const documents = await context.documents(searchQuery(context.question));
  const words = text.replace(/https?:\S+/g, ' ').trim();
  const about = asksForSummary(words) ? '' : words;
  const [stories, ...pages] = await Promise.all([
    context.referencedStories.stories.length > 0 ? context.stories(context.referencedStories.stories) : undefined,
    ...addressesIn(text)
      .slice(0, MAX_LINKS)
      .map((address) => context.page(address, about)),
  ]);
  return { documents, stories, pages, about };
}
