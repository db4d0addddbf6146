import { readFileSync } from 'node:fs';
import { setTimeout } from 'node:timers/promises';
import { describe, expect, it } from 'vitest';
import { CHECKS } from '../../../cli/commands/doctor/checks.ts';
import { parseSettings } from '../../../src/infra/config/load.ts';
import { createChatModel } from '../../../src/models/llm/chat-model.ts';
import { fakeModel, quoteFirstSource } from '../../fakes/openai.ts';
import { fakeSearch } from '../../fakes/search.ts';
import { EVAL_DATA, fakeClock, silentLog, using } from '../../support/kit.ts';
import { EVEREST } from '../../support/samples.ts';
import { testApp } from '../../support/world.ts';

const QUESTION = 'How many vacation days?';
const ANSWER = 'Everyone gets 27 days of paid vacation a year. [1]';
const SEARCH = { tool: 'search_web', args: { query: 'Everest' } };

const refusal = (status, message, more, headers) => ({ status, headers, json: { error: { message, ...more } } });
const stream = (...events) => ({
  status: 200,
  headers: { 'content-type': 'text/event-stream' },
  body: events.map((event) => `data: ${typeof event === 'string' ? event : JSON.stringify(event)}\n\n`).join(''),
});
const delta = (fields, finish_reason) => ({ choices: [{ delta: fields, finish_reason }] });
/** Gives each of `replies` once, and then answers from the first source. */
const first =
  (...replies) =>
  ({ prompt }) =>
    replies.shift() ?? quoteFirstSource(prompt);

async function setUp(options, env, files) {
  const [server, search] = await Promise.all([fakeModel(options), fakeSearch([EVEREST])].map(using));
  const clock = fakeClock();
  const app = await testApp(
    { OPENAI_BASE_URL: server.url, SEARXNG_URL: `${search.url}/searxng`, ...env },
    { clock, files },
  );
  return { app, ask: app.ask, server, clock };
}

describe('a slow model', () => {
  it('may take longer than the limit as long as it is never silent for that long', async () => {
    const { ask } = await setUp({ chunkMs: 700 }, { MODEL_TIMEOUT_SECONDS: '3' });
    expect((await ask(QUESTION)).text).toBe(ANSWER);
  });

  it('is given up when it falls silent in mid-answer, whatever comments keep the connection alive', async () => {
    const onChunk = async (_, response) => {
      while (!response.destroyed) await setTimeout(100, response.write(': processing\n\n'));
      return true;
    };
    const { text, trace } = await (await setUp({ onChunk }, { MODEL_TIMEOUT_SECONDS: '1' })).ask(QUESTION);
    expect([text, trace.at(-1).detail]).toEqual([
      expect.stringMatching(/^Quoted/),
      expect.stringContaining('MODEL_TIMEOUT_SECONDS'),
    ]);
  });
});

describe('a server that objects', () => {
  const NO_TOOLS = {
    Ollama: refusal(400, 'registry.ollama.ai/library/gemma:2b does not support tools'),
    vLLM: {
      status: 400,
      json: {
        object: 'error',
        message: '"auto" tool choice requires --enable-auto-tool-choice and --tool-call-parser to be set',
      },
    },
    OpenRouter: refusal(404, 'No endpoints found that support tool use'),
  };

  it.each(Object.keys(NO_TOOLS))('to tools, as %s does, is asked without them from then on', async (name) => {
    const reply = ({ prompt }) => (/From the web|vacation/.test(prompt) ? quoteFirstSource(prompt) : 'It is high.');
    const { app, ask, server } = await setUp({ reply, refuse: ({ tools }) => tools && NO_TOOLS[name] });
    expect((await ask(QUESTION)).text).toBe(ANSWER);
    expect((await ask('How tall is Everest?')).text).toContain('8,849');
    expect(server.requests).toHaveLength(4);
    expect(await CHECKS.Model(app)).toMatchObject([
      { status: 'warning', detail: expect.stringContaining('refuses tools') },
    ]);
  });

  it.each([
    [
      'stream_options',
      {
        status: 422,
        json: {
          object: 'error',
          message: {
            detail: [
              { type: 'extra_forbidden', loc: ['body', 'stream_options'], msg: 'Extra inputs are not permitted' },
            ],
          },
        },
      },
    ],
    ['stream', refusal(400, 'Your organization must be verified to stream this model.')],
  ])('to %s is asked without it from then on', async (field, response) => {
    const { ask, server } = await setUp({ refuse: (body) => body[field] && response });
    expect([(await ask(QUESTION)).text, (await ask(QUESTION)).text, server.requests.length]).toEqual([
      ANSWER,
      ANSWER,
      3,
    ]);
  });

  it.each([
    ["This model's maximum context length is 2048 tokens. However, you requested 3900 tokens.", 3],
    ['The input token count (3900) exceeds the maximum number of tokens allowed (2048).', 3],
    ['Please reduce the length of the messages.', 4],
  ])('with "%s" gets a shorter prompt from then on', async (message, requests) => {
    const files = Object.fromEntries(
      [1, 2, 3, 4, 5].map((n) => [`${n}.md`, `The vacation rule is short. ${`More on ${n} of it. `.repeat(120)}`]),
    );
    const refuse = (body) => JSON.stringify(body).length > 6000 && refusal(400, message);
    const { ask, server } = await setUp({ refuse }, { CONTEXT_TOKENS: '16000' }, files);
    for (const _ of [1, 2])
      expect((await ask('What is the vacation rule?')).text).toBe('The vacation rule is short. [1]');
    expect(server.requests).toHaveLength(requests);
  });

  it('to a malformed call is asked again, at last without tools, and gets tools the next time', async () => {
    const malformed = refusal(400, 'Tool call validation failed', { code: 'tool_use_failed' });
    const { ask, server } = await setUp({ reply: first(malformed, stream(malformed.json)) });
    expect([(await ask(QUESTION)).text, (await ask(QUESTION)).text]).toEqual([ANSWER, ANSWER]);
    expect(server.calls.map(({ tools }) => tools.length > 0)).toEqual([true, true, false, true]);
  });
});

describe('a rate limit', () => {
  const gemini = (quotaId) => ({
    status: 429,
    json: [
      {
        error: {
          code: 429,
          message: 'You exceeded your current quota.',
          details: [{ violations: [{ quotaId }] }, { retryDelay: '38.5s' }],
        },
      },
    ],
  });

  it.each([
    [refusal(429, 'Too many tokens', {}, { 'retry-after': '2' }), 2000],
    [refusal(429, 'Slow down', {}, { 'retry-after-ms': '1500', 'retry-after': '2' }), 1500],
    [gemini('RequestsPerMinutePerProject'), 38_500],
  ])('is waited out as told (%#)', async (response, waitMs) => {
    const { ask, clock } = await setUp({ reply: first(response) });
    const start = clock.now();
    expect([(await ask(QUESTION)).text, clock.now() - start]).toEqual([ANSWER, waitMs]);
  });

  it('that is long gives quotations at once, and no request until it is over', async () => {
    const { ask, server, clock } = await setUp({
      reply: first(refusal(429, 'Slow down', {}, { 'retry-after': '600' })),
    });
    for (const _ of [1, 2]) expect((await ask(QUESTION)).text).toMatch(/^Quoted/);
    expect(server.requests).toHaveLength(1);
    clock.advance(600_000);
    expect((await ask(QUESTION)).text).toBe(ANSWER);
  });

  it('for the day is a spent quota', async () => {
    const { ask } = await setUp({ reply: first(gemini('RequestsPerDayPerProject')) });
    expect((await ask(QUESTION)).trace.at(-1).detail).toContain('quota is used up');
  });
});

describe('a reply', () => {
  it.each([
    [{ reasoning_content: 'I will search.' }],
    [{ reasoning_details: [{ type: 'reasoning.encrypted', data: 'abc', id: 'r1', index: 0 }] }],
    [{}],
  ])('with a call goes back with %j, and nothing else', async (fields) => {
    const { ask, server } = await setUp({ reply: first([SEARCH, { fields }]) });
    await ask('How tall is Everest?');
    expect(server.calls[1].messages.at(-2)).toEqual({
      role: 'assistant',
      content: '',
      tool_calls: expect.any(Array),
      ...fields,
    });
  });

  it('has the streamed pieces of its reasoning joined before they go back', async () => {
    const piece = (more) => delta({ reasoning_details: [{ type: 'reasoning.text', index: 0, ...more }] });
    const call = { id: 'a', function: { name: 'search_web', arguments: '{"query":"Everest"}' } };
    const reply = stream(
      piece({ text: 'I will ' }),
      piece({ text: 'search.' }),
      piece({ signature: 's' }),
      delta({ tool_calls: [call] }),
      '[DONE]',
    );
    const { ask, server } = await setUp({ reply: first(reply) });
    await ask('How tall is Everest?');
    expect(server.calls[1].messages.at(-2).reasoning_details).toEqual([
      { type: 'reasoning.text', index: 0, text: 'I will search.', signature: 's' },
    ]);
  });

  it.each([
    '<tool_call><function=search_web><parameter=query>\nEverest\n</parameter></function></tool_call>',
    '[TOOL_CALLS]search_web[ARGS]{"query":"Everest"}',
    '[TOOL_CALLS][{"name":"search_web","arguments":{"query":"Everest"}}]',
    'Let me look.\n<tool_call>{"name":"search_web","arguments":{"query":"Everest"}}</tool_call>',
    '[search_web(query="Everest")]',
    '{"type":"function","function":{"name":"search_web","arguments":{"query":"Everest"}}}',
    '<|tool_call|>[{"name":"search_web","arguments":{"query":"Everest"}}]',
    'Let me look. {"name":"search_web","parameters":{"query":"Everest"}}',
    '<|channel|>commentary to=functions.search_web <|constrain|>json<|message|>{"query":"Everest"}',
  ])('that is the call %j is made', async (written) => {
    const { ask } = await setUp({ reply: first(written) });
    expect((await ask('How tall is Everest?')).text).toBe('Mount Everest is 8,849 metres tall. [1]');
  });

  it('that is a call beyond repair is asked for again', async () => {
    expect((await (await setUp({ reply: first('<tool_call><what>') })).ask(QUESTION)).text).toBe(ANSWER);
  });

  it.each([
    ['length', 'It is 27 days [1], except when', /when\n\n_This answer is cut short.*length/],
    ['model_length', 'It is 27 days [1], except when', /cut short/],
    ['content_filter', 'It is 27 days [1]:\n```\nrun', /run\n```\n\n_This answer is cut short.*filter/],
  ])('that ends for %s says so', async (finish, text, expected) => {
    expect((await (await setUp({ reply: () => [text, { finish }] })).ask(QUESTION)).text).toMatch(expected);
  });

  it.each([
    [['[DONE]'], /^27 days/],
    [[], /^Quoted/],
    [[delta({}, 'error'), '[DONE]'], /^Quoted/],
  ])('that ends with %j is whole only if the server says so', async (ending, expected) => {
    const { ask } = await setUp({ reply: () => stream(delta({ content: '27 days [1].' }), ...ending) });
    expect((await ask(QUESTION)).text).toMatch(expected);
  });

  it('is shown sentence by sentence in Japanese, and without its reasoning', async () => {
    const drafts = [];
    const { ask } = await setUp({
      reply: () =>
        '[THINK]Say 99 [1]. Or not.\n[/THINK]休暇は27日です。[1] 三月に失効します[1]。以上のとおりですので、ご確認ください。',
    });
    await ask(QUESTION, { progress: { step() {}, draft: (text) => drafts.push(text) } });
    expect(drafts).toEqual(['休暇は27日です。[1]', '休暇は27日です。[1] 三月に失効します[1]。']);
  });
});

it.each([
  [{ status: 400, json: [{ error: { code: 400, message: 'Unknown name "x"' } }] }, 'Unknown name "x"'],
  [{ status: 422, json: { message: 'Out of range', code: 422, type: 'Validation' } }, 'Out of range'],
  [
    { status: 422, json: { message: { detail: [{ loc: ['body', 'x'], msg: 'Not permitted', input: 'private' }] } } },
    /body\.x: Not permitted$/,
  ],
  [{ status: 500, json: { error: 'Runner stopped' } }, 'Runner stopped'],
  [refusal(429, 'Provider returned error', { metadata: { raw: 'Limited upstream' } }), 'Limited upstream'],
  [refusal(200, 'Upstream is down'), 'Upstream is down'],
  [refusal(403, 'Project has no access', { code: 'model_not_found' }), 'no access to the model'],
  [refusal(403, 'Country not supported'), 'Country not supported'],
])("passes the provider's own message on (%#)", async (response, expected) => {
  expect((await (await setUp({ reply: () => response })).ask(QUESTION)).trace.at(-1).detail).toMatch(expected);
});

it("names the right address for Azure's older one", () => {
  const OPENAI_BASE_URL = 'https://a.openai.azure.com/openai/deployments/d?api-version=2024-10-21';
  expect(() => parseSettings({ OPENAI_BASE_URL })).toThrow('/openai/v1');
});

describe.skipIf(!EVAL_DATA)('the recording', () => {
  async function replay(name) {
    const recorded = readFileSync(`${EVAL_DATA}/services/streams/${name}`, 'utf8');
    const response = name.endsWith('.txt')
      ? stream(...recorded.trim().split('\n'), '[DONE]')
      : { status: Number(/\.(\d{3})\./.exec(name)?.[1] ?? 200), body: recorded };
    const server = await using(fakeModel({ refuse: () => response }));
    const provider = {
      kind: name.startsWith('openai') ? 'openai' : 'custom',
      baseUrl: server.url,
      apiKey: 'k',
      contextTokens: 4096,
    };
    const model = createChatModel(provider, 'model', { silenceMs: 60_000, clock: fakeClock(), log: silentLog });
    const tools = [{ type: 'function', function: { name: 'weather', parameters: {} } }];
    const reply = await model.call([['user', 'Hello']], { tools }).catch((error) => error);
    return { reply, model, bodies: () => server.requests.map(({ body }) => JSON.parse(body)) };
  }

  it.each([
    ['mistral-reasoning.chunks.txt', { content: '2 + 2 = 4' }],
    [
      'mistral-incremental-tool-call.chunks.txt',
      { tool_calls: [{ name: 'webSearchTool', args: { query: 'current Berlin weather' } }] },
    ],
    ['snowflake-no-finish-reason.sse', { content: '4' }],
    ['openai-phase.1.json', { content: expect.stringMatching(/^Here are some/) }],
    ['openrouter.429.json', { message: expect.stringContaining('temporarily rate-limited upstream') }],
  ])('%s is read', async (name, expected) => {
    expect((await replay(name)).reply).toMatchObject(expected);
  });

  it.each(['groq-tool-use-failed.400.json', 'groq-tool-use-failed.sse'])(
    '%s leads to a request without tools',
    async (name) => {
      expect((await replay(name)).bodies().map(({ tools }) => Boolean(tools))).toEqual([true, true, false]);
    },
  );

  it('deepseek-tool-call.json goes back with its reasoning', async () => {
    const { reply, model, bodies } = await replay('deepseek-tool-call.json');
    await model.call([reply]);
    expect(bodies()[1].messages[0].reasoning_content).toMatch(/^The user is asking for the weather/);
  });
});
