// Under GraphQL a query for a hidden field is refused, so the doctor must tell from headers whether the filter runs.

import { expect, it } from 'vitest';
import { REWRITE_FILTER } from '../../src/envoy/config/filters.ts';
import { useStack } from '../support/stack.ts';

const stack = useStack({ env: { TOLLGATE_PROFILE: 'graphql' } });
const BODY = JSON.stringify({ data: { products: [{ title: 'Shoe' }] } });
const LENGTH = { 'content-length': BODY.length };
const PRIVATE = { 'cache-control': 'private' };

function withoutFilter({ manager }) {
  manager.http_filters = manager.http_filters.filter(({ name }) => name !== REWRITE_FILTER);
}

it.each([
  [LENGTH, 'ok', 'failed'],
  [{ etag: '"1"' }, 'ok', 'failed'],
  [{ 'cache-control': 'max-age=5' }, 'ok', 'failed'],
  [{}, 'warning', 'failed'],
  [{ ...LENGTH, ...PRIVATE }, 'ok', 'warning'],
  [PRIVATE, 'warning', 'warning'],
])('a reply with %j gives %s with the filter, and %s without it', async (headers, ...expected) => {
  stack.api.answer = (_, response) =>
    response.writeHead(200, { 'content-type': 'application/json', ...headers }).end(BODY);
  const statuses = [stack, await stack.addEnvoy({ edit: withoutFilter })].map(async ({ url }) => {
    const { stdout } = await stack.cli([
      'doctor',
      '--json',
      `${url}/graphql`,
      '--data',
      '{"query":"{products{title}}"}',
    ]);
    return JSON.parse(stdout).find(({ check }) => check === 'fields').status;
  });
  expect(await Promise.all(statuses)).toEqual(expected);
});
