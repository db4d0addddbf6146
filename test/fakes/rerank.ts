import { serve } from './server.ts';

const TEI_MAX_TEXTS = 32;
/** llama.cpp's default batch of 512 tokens, at about three characters each. */
const LLAMA_MAX_PAIR_CHARS = 1536;

const refuse = (status, error) => ({ status, json: { error, error_type: 'Validation' } });

/**
 * A rerank endpoint with the wire shape and limits of `flavour`: cohere, llama.cpp or tei. `score(text, query)` scripts
 * the model. Results come in the order of the request, because a client must sort them itself.
 */
export async function fakeReranker({ flavour = 'cohere', apiKey, score = (_text, _query) => 0 } = {}) {
  const server = await serve(({ method, path, headers, body }) => {
    if (method !== 'POST' || path !== '/rerank') return refuse(404, 'Not found');
    if (apiKey && headers.authorization !== `Bearer ${apiKey}`) return refuse(401, 'Invalid API key');
    if (headers['content-type'] !== 'application/json') return refuse(415, 'Expected JSON');
    const { model, query, documents, texts } = JSON.parse(body);
    if (flavour === 'tei') {
      if (!texts) return { status: 422, body: 'Failed to deserialize the JSON body: missing field `texts`' };
      if (texts.length === 0) return refuse(400, '`texts` cannot be empty');
      if (texts.length > TEI_MAX_TEXTS) return refuse(422, `batch size ${texts.length} > maximum allowed batch size`);
      return { json: texts.map((text, index) => ({ index, score: score(text, query) })) };
    }
    if (!documents?.length || (flavour === 'cohere' && !model)) return refuse(400, 'Invalid request');
    if (flavour === 'llama.cpp' && documents.some((text) => text.length + query.length > LLAMA_MAX_PAIR_CHARS))
      return refuse(500, 'input is too large to process');
    return { json: { results: documents.map((text, index) => ({ index, relevance_score: score(text, query) })) } };
  });
  return { ...server, url: `${server.url}/rerank` };
}
