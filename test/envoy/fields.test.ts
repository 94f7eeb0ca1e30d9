// Errors, streams and other content types, for field-limited tokens of any API.

import { gzipSync } from 'node:zlib';
import { describe, expect, it, onTestFinished } from 'vitest';
import { answerJson, HIDDEN } from '../support/api.ts';
import { scratchFile } from '../support/resources.ts';
import { startStack, useStack } from '../support/stack.ts';
import { ENVOYS } from '../support/versions.ts';

const PROFILE = `
content_types: { json: text/plain }
routes:
  - { name: docs, method: GET, path: /docs, no_fields: true }
  - { name: any, path: /* }`;

describe.each(ENVOYS)('through Envoy %s', (envoy) => {
  const stack = useStack({ envoy, env: { TOLLGATE_PROFILE: scratchFile('profile.yaml', PROFILE) } });
  async function replyTo(answer, rules = { allowed_fields: ['id'] }, path = '/') {
    stack.api.answer = answer;
    return stack.send(path, { headers: { 'x-api-key': await stack.token(rules) } });
  }

  it.each([
    [
      422,
      { detail: [{ type: 'missing', loc: ['body', 0], msg: 'Required', input: { cost: HIDDEN } }] },
      { detail: [{ type: 'missing', loc: ['body', 0], msg: 'Required' }] },
    ],
    [
      400,
      { error: { message: 'No', code: 7, record: { message: HIDDEN } }, cost: HIDDEN },
      { error: { message: 'No', code: 7 } },
    ],
    [
      400,
      { errors: [{ message: 'No', locations: [{ line: 1, column: 2 }], extensions: { code: 'X', row: HIDDEN } }] },
      { errors: [{ message: 'No', locations: [{ line: 1, column: 2 }], extensions: { code: 'X' } }] },
    ],
    [400, ['Too long'], ['Too long']],
    [400, { email: ['Not valid'] }, { email: ['Not valid'] }],
    [
      422,
      { title: 'Bad', errors: { Email: ['Not valid'] }, sent: HIDDEN },
      { title: 'Bad', errors: { Email: ['Not valid'] } },
    ],
    [400, { id: 1, tags: [HIDDEN] }, { id: 1 }],
    [500, { message: { cost: HIDDEN } }, { message: {} }],
    [409, { error: { message: 'Taken', current: { code: HIDDEN } } }, { error: { message: 'Taken' } }],
    [409, { id: 1, code: HIDDEN, message: HIDDEN }, { id: 1 }],
    [412, { code: HIDDEN, title: HIDDEN }, {}],
    [200, { message: HIDDEN, errors: [{ message: HIDDEN }] }, {}],
  ])('under an allow list, reply %# with status %i keeps only its own words', async (status, body, expected) => {
    expect(await replyTo(answerJson(body, status))).toMatchObject({ status, text: JSON.stringify(expected) });
  });

  it('a restricted word stays hidden in an error', async () => {
    const rules = { allowed_fields: ['id'], restricted_fields: ['**.code'] };
    expect((await replyTo(answerJson({ error: { message: 'No', code: HIDDEN } }, 400), rules)).json).toEqual({
      error: { message: 'No' },
    });
  });

  it('a type that the profile names is JSON, and any other is named in the fault', async () => {
    expect((await replyTo(answerJson({ id: 1, cost: HIDDEN }, 200, { 'content-type': 'text/plain' }))).json).toEqual({
      id: 1,
    });
    expect((await replyTo(answerJson('a,b', 200, { 'content-type': 'text/csv' }))).json.message).toContain(
      'its content type is "text/csv"',
    );
  });

  it('a route that holds no fields is not filtered, unless it could be taken for another', async () => {
    const page = answerJson('<p>Docs</p>', 200, { 'content-type': 'text/html' });
    expect((await replyTo(page, undefined, '/docs')).text).toBe('<p>Docs</p>');
    expect((await replyTo(page, undefined, '/DOCS')).outcome).toBe('502 unfilterable');
  });

  it('a compressed stream of events is filtered', async () => {
    const headers = { 'content-type': 'text/event-stream', 'content-encoding': 'gzip' };
    const stream = gzipSync(`id: 1\r\ndata: {"id":1,"cost":"${HIDDEN}"}\r\n\r\ndata: [DONE]\r\n\r\n`);
    expect((await replyTo(answerJson(stream, 200, headers))).text).toBe('id: 1\ndata: {"id":1}\n\ndata: [DONE]\n\n');
  });
});

it("a profile can say where its API's error text lies", async () => {
  const stack = await startStack({ env: { TOLLGATE_PROFILE: scratchFile('profile.yaml', 'errors: [fault.text]') } });
  onTestFinished(stack.stop);
  stack.api.answer = answerJson({ fault: { text: 'No', row: HIDDEN }, message: HIDDEN }, 400);
  expect(
    (await stack.send('/', { headers: { 'x-api-key': await stack.token({ allowed_fields: ['id'] }) } })).json,
  ).toEqual({ fault: { text: 'No' } });
});
