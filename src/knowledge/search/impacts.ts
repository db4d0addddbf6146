import { LRUCache } from 'lru-cache';
import type { Postings } from './postings.ts';
import { saturate } from './rank.ts';
import { Tally } from './tally.ts';

/** A page repeats its subject more often than a passage does. Tuned on the training queries of the `pages` suite. */
const PAGE_K1 = 4;
const PAGE_B = 0.5;
/** How many times a term counts in a title or heading. */
const HEAD_WEIGHT = 2;
/** Eight bytes each. Common terms take longest to read and are asked for most, so the cache keeps them. */
const MIN_CACHED_IMPACTS = 500_000;
const CACHED_IMPACTS_PER_PASSAGE = 10;

/** The passages or pages that hold a term, and for each the part of BM25 that does not depend on the query. */
export interface ImpactList {
  places: Int32Array;
  impacts: Float32Array;
}

type Impacts = Record<'passages' | 'pages', ImpactList>;

function toList(counts: Tally, impactOf: (count: number, place: number) => number): ImpactList {
  const places = counts.filled().slice();
  const impacts = new Float32Array(places.length);
  for (let i = 0; i < places.length; i++)
    impacts[i] = impactOf(counts.values[places[i] as number] as number, places[i] as number);
  counts.clear();
  return { places, impacts };
}

/** Returns a function that gives the impacts of a word, by all of its forms. */
export function createImpacts({ documents, documentAt, firstId, visitTerm }: Postings): (forms: string[]) => Impacts {
  const { terms, passages, meanPageTerms, meanPassageTerms } = documents;
  const [inPassage, inPage] = [new Tally(documentAt.length), new Tally(terms.length)];

  function count(id: number, inHead: number, inBody: number): void {
    const page = documentAt[id - firstId] ?? -1;
    if (page < 0) return;
    inPassage.add(id - firstId, HEAD_WEIGHT * inHead + inBody);
    inPage.add(page, HEAD_WEIGHT * inHead + inBody);
  }

  function compute(forms: string[]): Impacts {
    for (const form of forms) visitTerm(form, count);
    const meanLengthIn = (page: number) => (terms[page] as number) / (passages[page] as number);
    return {
      passages: toList(inPassage, (count, slot) =>
        saturate(count, meanLengthIn(documentAt[slot] as number) / meanPassageTerms),
      ),
      pages: toList(inPage, (count, page) => saturate(count, (terms[page] as number) / meanPageTerms, PAGE_K1, PAGE_B)),
    };
  }

  const cache = new LRUCache<string, Impacts>({
    maxSize: Math.max(MIN_CACHED_IMPACTS, CACHED_IMPACTS_PER_PASSAGE * documentAt.length),
    // The constant stands for an entry's overhead.
    sizeCalculation: (found) => found.passages.places.length + found.pages.places.length + 100,
    memoMethod: (key) => compute(key.split(' ')),
  });
  return (forms) => cache.memo(forms.join(' '));
}
