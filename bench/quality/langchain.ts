import { RecursiveCharacterTextSplitter } from '@langchain/textsplitters';
import { dot } from '../../src/models/embeddings/embedder.ts';
import { loadModel2vec } from '../../src/models/embeddings/model2vec.ts';
import { dataPath } from '../support.ts';

/** How many passages LangChain's retriever puts in a prompt by default. */
export const TOP_PASSAGES = 4;

/**
 * The baseline that a team would build: LangChain's recursive splitter with its defaults (1,000 characters, 200 of
 * overlap) and an exact cosine search, as in its MemoryVectorStore, with the same embedder as Newsdesk.
 * Returns a search that gives the best passages.
 */
export async function createLangChainSearch(files) {
  const embedder = await loadModel2vec(dataPath('model'));
  const chunks = await new RecursiveCharacterTextSplitter().createDocuments(
    Object.values(files),
    Object.keys(files).map((location) => ({ location })),
  );
  const vectors = await embedder.embedDocuments(chunks.map(({ pageContent }) => pageContent));
  return async (query, limit) => {
    const vector = await embedder.embedQuery(query);
    const scored = chunks.map(({ metadata }, i) => ({ ...metadata, score: dot(vector, vectors[i]) }));
    return scored.sort((a, b) => b.score - a.score).slice(0, limit);
  };
}
