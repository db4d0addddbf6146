import { findUrls } from '../../src/text/text.ts';
import type { AnswerContext } from '../context.ts';
import { searchQuery } from '../routing/follow-up.ts';
import { asksForSummary } from '../routing/thread-summary.ts';

const MAX_LINKS = 2;

/** Retrieves evidence before any model call: the documents first, then the stories and URLs that the question names. */
export async function prefetchEvidence(context: AnswerContext) {
  const { text } = context.question;
  const documents = await context.documents(searchQuery(context.question));
  const words = text.replace(/https?:\S+/g, ' ').trim();
  const about = asksForSummary(words) ? '' : words;
  const [stories, ...pages] = await Promise.all([
    context.referencedStories.stories.length > 0 ? context.stories(context.referencedStories.stories) : undefined,
    ...findUrls(text)
      .slice(0, MAX_LINKS)
      .map((address) => context.page(address, about)),
  ]);
  return { documents, stories, pages, about };
}
