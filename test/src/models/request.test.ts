import OpenAI from 'openai';
import { expect, it } from 'vitest';
import { chatCompletions } from '../../../src/models/llm/completions.ts';
import { requestReply } from '../../../src/models/llm/request.ts';
import { fakeModel } from '../../fakes/openai.ts';
import { countKept } from '../../support/garbage.ts';
import { using } from '../../support/kit.ts';

it('keeps no signal of a finished request in memory', async () => {
  const model = await using(fakeModel({ reply: () => 'Hello.' }));
  const client = new OpenAI({ baseURL: model.url, apiKey: 'none' });
  const signals = [];
  function send(client, request, signal) {
    signals.push(new WeakRef(signal));
    return chatCompletions.send(client, request, signal);
  }
  const { signal } = new AbortController();
  const request = { model: 'gpt-6-luna', messages: [{ role: 'user', text: 'Hello?' }], stream: true };
  for (let i = 0; i < 10; i++)
    expect((await requestReply(client, { ...chatCompletions, send }, request, { silenceMs: 9000, signal })).text).toBe(
      'Hello.',
    );

  // An open connection may refer to its last request.
  await expect.poll(() => countKept(signals)).toBeLessThan(3);
});
