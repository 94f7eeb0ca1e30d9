// The official client, against an endpoint that streams as OpenAI's does. No real model runs.

import { createServer } from 'node:http';
import { json } from 'node:stream/consumers';
import OpenAI from 'openai';
import { describe, expect, it } from 'vitest';
import { HIDDEN } from '../support/api.ts';
import { COST, listening, useShop } from './shop.ts';

const secretParts = { system_fingerprint: HIDDEN, usage: { total_tokens: 7, cost: COST } };
const chunk = (content) => ({
  id: 'c1',
  object: 'chat.completion.chunk',
  ...secretParts,
  choices: [{ index: 0, delta: { content, reasoning: HIDDEN } }],
});
const endpoint = { calls: 0, stream: undefined };

const server = createServer(async (request, response) => {
  endpoint.calls++;
  const { stream, model } = await json(request);
  const reply = (status, body) =>
    response.writeHead(status, { 'content-type': 'application/json' }).end(JSON.stringify(body));
  if (model === 'none')
    return reply(404, { error: { message: 'No such model.', code: 'model_not_found', param: 'model', debug: HIDDEN } });
  if (!stream)
    return reply(200, {
      id: 'c1',
      ...secretParts,
      choices: [{ index: 0, message: { content: 'Hello', reasoning: HIDDEN } }],
    });
  response.writeHead(200, { 'content-type': 'text/event-stream; charset=utf-8' }).flushHeaders();
  endpoint.stream = response;
});
const shop = useShop(() => listening(server), 'openai');
const emit = (data) => endpoint.stream.write(`data: ${typeof data === 'string' ? data : JSON.stringify(data)}\n\n`);
const REQUEST = { model: 'm', messages: [{ role: 'user', content: 'x'.repeat(100_000) }] };

describe.each([
  { restricted_fields: ['system_fingerprint', 'usage', 'choices.message.reasoning'] },
  { allowed_fields: ['id', 'object', 'choices.index', '**.content'] },
])('a token with %j', (rules) => {
  async function client() {
    const apiKey = await shop.token({ ...rules, requests_limit: ['9'] }, { endpoints: ['inference'] });
    endpoint.calls = 0;
    return new OpenAI({ apiKey, baseURL: `${shop.url}/v1` });
  }

  it('gets a whole completion, without what is hidden', async () => {
    expect(await (await client()).chat.completions.create(REQUEST)).toEqual({
      id: 'c1',
      choices: [{ index: 0, message: { content: 'Hello' } }],
    });
  });

  it('gets each event before the next is sent, and pays once', async () => {
    const openai = await client();
    const events = (await openai.chat.completions.create({ ...REQUEST, stream: true }))[Symbol.asyncIterator]();
    for (const content of ['Hel', 'lo é']) {
      endpoint.stream.write(': keep-alive\n\n');
      emit(chunk(content));
      expect((await events.next()).value).toEqual({
        id: 'c1',
        object: 'chat.completion.chunk',
        choices: [{ index: 0, delta: { content } }],
      });
    }
    emit('[DONE]');
    endpoint.stream.end();
    expect([(await events.next()).done, endpoint.calls, await shop.used(openai.apiKey)]).toEqual([
      true,
      1,
      { life: 1 },
    ]);
  });

  it('hears an error, before a stream and in the middle of one', async () => {
    const openai = await client();
    const error = await openai.chat.completions.create({ ...REQUEST, model: 'none' }).catch((thrown) => thrown);
    expect(error).toMatchObject({ status: 404, message: '404 No such model.', code: 'model_not_found' });
    expect('debug' in error.error).toBe('restricted_fields' in rules);

    const events = (await openai.chat.completions.create({ ...REQUEST, stream: true }))[Symbol.asyncIterator]();
    emit({ error: { message: 'Overloaded.' } });
    await expect(events.next()).rejects.toThrow('Overloaded.');
  });

  it('loses its stream at data that is not JSON', async () => {
    const stream = await (await client()).chat.completions.create({ ...REQUEST, stream: true }).asResponse();
    emit(`usage is ${HIDDEN}`);
    await expect(stream.text()).rejects.toThrow();
  });
});

it('a rule holds inside the events of the Responses API', async () => {
  const openai = new OpenAI({ apiKey: await shop.token({ restricted_fields: ['usage'] }), baseURL: `${shop.url}/v1` });
  const events = (await openai.responses.create({ model: 'm', input: 'x', stream: true }))[Symbol.asyncIterator]();
  emit({ type: 'response.completed', response: { id: 'r1', usage: secretParts.usage } });
  endpoint.stream.end();
  expect((await events.next()).value).toEqual({ type: 'response.completed', response: { id: 'r1' } });
});
