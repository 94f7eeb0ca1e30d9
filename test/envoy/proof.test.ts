import { beforeEach, describe, expect, it } from 'vitest';
import { answerJson, HIDDEN, product } from '../support/api.ts';
import { SEARCH, UPSTREAM_TOKEN, useStack } from '../support/stack.ts';
import { ENVOYS, OVER_GRPC } from '../support/versions.ts';

const RULES = { restricted_fields: ['metadata.cost'] };

describe.each(ENVOYS)('with proof, through Envoy %s', (envoy) => {
  const proving = (change) => (parts) => {
    parts.authz.grpc_service.initial_metadata[0].value = 'prove';
    parts.rewrite.processing_mode.request_header_mode = 'SEND';
    // With proof the filter must be chosen before the reply's length is known.
    parts.manager.http_filters[1].typed_config.xds_matcher.matcher_list.matchers.pop();
    change?.(parts);
  };
  const stack = useStack({ envoy, flags: OVER_GRPC, edit: proving() });
  const isUseless = ({ url, headers }) =>
    url === '/.tollgate/unproven' && !JSON.stringify(headers).includes(UPSTREAM_TOKEN);

  beforeEach(() => {
    stack.api.answer = (request, response) =>
      answerJson(isUseless(request) ? {} : { items: [product()] }, isUseless(request) ? 404 : 200)(request, response);
  });

  it('the API gets what it would without proof, and the reply is filtered', async () => {
    const plain = await stack.addEnvoy({ edit: () => {} });
    const secret = await stack.token(RULES);
    const seenThrough = async ({ send }) => {
      const headers = { host: 'api.example', 'x-request-id': '1', 'x-tollgate-path': '/v1/shop/indices/forged' };
      const reply = await send(`${SEARCH}/items?a=%C3%A9+b&token=${secret}`, {
        method: 'PUT',
        headers,
        body: 'x'.repeat(300_000),
      });
      return { ...stack.api.last, status: reply.status, text: reply.text };
    };
    const proven = await seenThrough(stack);
    expect(proven).toEqual(await seenThrough(plain));
    expect([proven.url, proven.status, proven.text.includes(HIDDEN)]).toEqual([
      `${SEARCH}/items?a=%C3%A9+b`,
      200,
      false,
    ]);
    expect((await stack.cli(['doctor', stack.url + SEARCH])).code).toBe(0);
  });

  it.each([
    ['absent', ({ manager }) => manager.http_filters.splice(1, 1)],
    ['not sent requests', ({ rewrite }) => (rewrite.processing_mode.request_header_mode = 'SKIP')],
    ['not sent bodies', ({ rewrite }) => (rewrite.processing_mode.response_body_mode = 'NONE')],
    ["not sent Check's metadata", ({ rewrite }) => delete rewrite.metadata_options],
  ])('where the filter is %s, the API never gets the real request, and the doctor fails', async (_, change) => {
    const broken = await stack.addEnvoy({ edit: proving(change) });
    const reply = await broken.ask(await stack.token(RULES));
    expect([
      reply.status >= 400,
      reply.text.includes(HIDDEN),
      stack.api.count === 0 || isUseless(stack.api.last),
    ]).toEqual([true, false, true]);
    expect((await broken.ask(await stack.token())).status).toBe(200);
    expect((await stack.cli(['doctor', broken.url + SEARCH])).code).toBe(1);
  });
});

describe('with TOLLGATE_PROVE_REWRITE and a rewrite service of its own', () => {
  const stack = useStack({
    split: true,
    flags: OVER_GRPC,
    env: { TOLLGATE_PROVE_REWRITE: 'true' },
  });

  it('that service needs the upstream token, and says so', async () => {
    expect([(await stack.ask(await stack.token(RULES))).outcome, stack.api.count]).toEqual(['500 rewrite_missing', 0]);
    await expect.poll(() => stack.rewriter.child.output).toContain('TOLLGATE_UPSTREAM_TOKEN');
  });
});
