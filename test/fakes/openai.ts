import { createHash } from 'node:crypto';
import { setTimeout } from 'node:timers/promises';
import { serve } from './server.ts';

const refuse = (status, message, more = {}) => ({
  status,
  json: { error: { message, type: 'invalid_request_error', param: null, code: null, ...more } },
});

const RETIRED = /^(gpt-3\.5|gpt-4$|gpt-4-turbo|gpt-5(-mini|-nano)?$|o[134]|gemini-2)/;

/** The first sentence of the first source in a prompt, cited. */
export function quoteFirstSource(prompt) {
  const [, n, sentence] = /^\[(\d+)\] .*\n(.*?(?:[.!?](?=\s)|$))/m.exec(prompt) ?? [];
  return n ? `${sentence} [${n}]` : 'NOT_FOUND';
}

/** A bag of hashed words: texts that share words are near each other. */
export function wordVector(text, width = 64) {
  const vector = Array(width).fill(0);
  for (const word of text.toLowerCase().match(/\p{L}{3,}/gu) ?? [])
    vector[createHash('md5').update(word).digest()[0] % width]++;
  return vector;
}

/**
 * A server with OpenAI's API, and the quirks of `flavour`: openai, gemini or ollama.
 * `fake.reply({ messages, prompt, tools, model })` scripts the model, where `prompt` is the last message's text. It
 * returns text, `{ tool, args }`, `{ finish }` for a finish reason, `{ fields }` to add to the message, a list of those,
 * or a whole response as `{ status, json | body, headers? }`. Text streams in pieces, one every `chunkMs`.
 * `fake.refuse(body)` may return a response too, and is asked first, also for embeddings.
 */
export async function fakeModel({ flavour = 'openai', latencyMs = 0, chunkMs = 15, ...overrides } = {}) {
  const fake = {
    reply: ({ prompt }) => quoteFirstSource(prompt),
    embed: wordVector,
    calls: [],
    embedded: [],
    ...overrides,
  };
  let ids = 0;

  function objection(body, messages, isResponses) {
    const { model, tools, temperature } = body;
    if (RETIRED.test(model) || (flavour === 'ollama' && model !== 'llama3')) {
      return refuse(404, `The model ${model} does not exist`, { code: 'model_not_found' });
    }
    const called = messages.flatMap((message) => message.tool_calls ?? []);
    if (called.some(({ id }) => !messages.some((message) => message.tool_call_id === id))) {
      return refuse(400, "An assistant message with 'tool_calls' must be followed by tool messages");
    }
    if (flavour === 'gemini') {
      const firsts = messages.flatMap((message) => message.tool_calls?.slice(0, 1) ?? []);
      const unsigned = firsts.some((call) => call.extra_content?.google?.thought_signature !== `signed-${call.id}`);
      const message = unsigned
        ? 'Function call is missing a thought_signature'
        : messages.at(-1).role === 'assistant' && 'Requests must end with a user turn';
      return message && { status: 400, json: [{ error: { code: 400, message, status: 'INVALID_ARGUMENT' } }] };
    }
    if (flavour !== 'openai') return undefined;
    const effort = body.reasoning_effort ?? body.reasoning?.effort;
    if (model.includes('sol') && effort === 'none') {
      return refuse(400, "Unsupported value: 'reasoning_effort' does not support 'none'", {
        param: 'reasoning_effort',
      });
    }
    if (tools && effort !== 'none' && !isResponses) {
      return refuse(400, `Function tools with reasoning_effort are not supported for ${model}`, {
        param: 'reasoning_effort',
      });
    }
    if (effort !== 'none' && temperature !== undefined && temperature !== 1)
      return refuse(400, 'temperature', { code: 'unsupported_value' });
    return body.max_tokens ? refuse(400, 'Use max_completion_tokens', { code: 'unsupported_parameter' }) : undefined;
  }

  async function think(body, messages) {
    const textOf = ({ content }) =>
      Array.isArray(content) ? content.map((part) => part.text ?? '').join('') : (content ?? '');
    const tools = (body.tools ?? []).map((tool) => (tool.function ?? tool).name);
    const call = {
      model: body.model,
      messages,
      prompt: textOf(messages.at(-1)),
      system: textOf(messages[0]),
      tools,
      body,
    };
    fake.calls.push(call);
    const [reply] = await Promise.all([fake.reply(call), latencyMs && setTimeout(latencyMs)]);
    if (reply.status) return { refusal: reply };
    const toolCalls = [reply]
      .flat()
      .filter((part) => part.tool)
      .map(({ tool, args }) => ({
        id: `call_${++ids}`,
        type: 'function',
        function: { name: tool, arguments: typeof args === 'string' ? args : JSON.stringify(args) },
      }));
    const text = [reply].flat().find((part) => typeof part === 'string') ?? '';
    const { finish, fields } = Object.assign({}, ...[reply].flat().filter((part) => part.finish || part.fields));
    const [input, output] = [JSON.stringify(messages), text].map(({ length }) => Math.ceil(length / 4));
    return { text, toolCalls, input, output, finish, fields };
  }

  async function complete(body, response) {
    const { refusal, text, toolCalls, input, output, finish, fields } = await think(body, body.messages);
    if (refusal) return refusal;
    const usage = { prompt_tokens: input, completion_tokens: output, total_tokens: input + output };
    const signature = flavour === 'gemini' &&
      toolCalls[0] && { extra_content: { google: { thought_signature: `signed-${toolCalls[0].id}` } } };
    const finish_reason = finish ?? (toolCalls.length > 0 && flavour !== 'gemini' ? 'tool_calls' : 'stop');
    const base = { id: `chatcmpl-${++ids}`, model: body.model, created: 0 };
    if (!body.stream) {
      const tool_calls =
        toolCalls.length > 0 ? toolCalls.map((call, i) => ({ ...call, ...(i === 0 && signature) })) : undefined;
      const choices = [
        { index: 0, finish_reason, message: { role: 'assistant', content: text || null, tool_calls, ...fields } },
      ];
      return { json: { ...base, object: 'chat.completion', choices, usage } };
    }

    response.writeHead(200, { 'content-type': 'text/event-stream' });
    const send = (data) =>
      response.write(`data: ${JSON.stringify({ ...base, object: 'chat.completion.chunk', ...data })}\n\n`);
    const delta = (delta, finish_reason = null) => send({ choices: [{ index: 0, delta, finish_reason }] });
    delta({ role: 'assistant', content: '', ...fields });
    for (const content of text.match(/[\s\S]{1,12}/gu) ?? []) {
      delta({ content });
      if (chunkMs) await setTimeout(chunkMs);
      if (await fake.onChunk?.(content, response)) return undefined;
    }
    toolCalls.forEach((call, index) => {
      if (flavour === 'gemini') {
        delta({ tool_calls: [call] });
        if (index === 0) delta({ tool_calls: [signature] });
        return;
      }
      delta({ tool_calls: [{ ...call, index, function: { name: call.function.name, arguments: '' } }] });
      delta({ tool_calls: [{ index, function: { arguments: call.function.arguments } }] });
    });
    delta({}, finish_reason);
    if (body.stream_options?.include_usage) send({ choices: [], usage });
    response.end('data: [DONE]\n\n');
  }

  async function respond(body, messages, response) {
    const { refusal, text, toolCalls, input, output } = await think(body, messages);
    if (refusal) return refusal;
    const items = [
      ...(text
        ? [
            {
              type: 'message',
              id: `msg_${++ids}`,
              role: 'assistant',
              content: [{ type: 'output_text', text, annotations: [] }],
            },
          ]
        : []),
      ...toolCalls.map((call) => ({ type: 'function_call', id: `fc_${call.id}`, call_id: call.id, ...call.function })),
    ];
    const usage = { input_tokens: input, output_tokens: output, total_tokens: input + output };
    const json = {
      id: `resp_${++ids}`,
      object: 'response',
      status: 'completed',
      model: body.model,
      output: items,
      usage,
    };
    if (!body.stream) return { json };
    const events = items.flatMap((item, output_index) => [
      { type: 'response.output_item.added', output_index, item: { ...item, content: [], arguments: '' } },
      item.call_id
        ? { type: 'response.function_call_arguments.delta', output_index, delta: item.arguments }
        : { type: 'response.output_text.delta', output_index, content_index: 0, delta: text },
    ]);
    response.writeHead(200, { 'content-type': 'text/event-stream' });
    response.end(
      [...events, { type: 'response.completed', response: json }]
        .map((event) => `data: ${JSON.stringify(event)}\n\n`)
        .join(''),
    );
  }

  function embed({ model, input, encoding_format }) {
    const texts = [input].flat();
    if (flavour === 'ollama' && model !== 'nomic-embed-text')
      return refuse(404, `model "${model}" not found, try pulling it first`);
    if (texts.includes('') || texts.length > (flavour === 'gemini' ? 100 : 2048)) return refuse(400, 'Invalid input');
    fake.embedded.push(...texts);
    const encode = (vector) =>
      encoding_format === 'base64' && flavour === 'openai'
        ? Buffer.from(Float32Array.from(vector).buffer).toString('base64')
        : vector;
    return {
      json: {
        object: 'list',
        model,
        data: texts.map((text, index) => ({ index, embedding: encode(fake.embed(text)) })),
      },
    };
  }

  const server = await serve(({ path, headers, body: raw }, response) => {
    if (headers.authorization === 'Bearer wrong')
      return refuse(401, 'Incorrect API key provided: wr***ng', { code: 'invalid_api_key' });
    const body = JSON.parse(raw || '{}');
    const refusal = fake.refuse?.(body);
    if (refusal) return refusal;
    if (path.endsWith('/embeddings')) return embed(body);
    if (path.endsWith('/chat/completions')) return objection(body, body.messages, false) || complete(body, response);
    if (!path.endsWith('/responses') || flavour !== 'openai') return refuse(404, 'Not found');
    const messages = body.input.map((item) =>
      item.type === 'function_call_output' ? { role: 'tool', content: item.output } : item,
    );
    return objection(body, messages, true) || respond(body, messages, response);
  });
  return Object.assign(fake, server, { url: `${server.url}/v1` });
}
