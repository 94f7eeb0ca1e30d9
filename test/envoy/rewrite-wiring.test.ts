import { describe, expect, it } from 'vitest';
import { HIDDEN } from '../support/api.ts';
import { SEARCH, startStack, useStack } from '../support/stack.ts';
import { BODY_MODES, ENVOYS, OVER_GRPC } from '../support/versions.ts';

const HIDES_COST = { restricted_fields: ['metadata.cost'], requests_limit: ['100'] };
const withoutMatcher = ({ manager, extProc }) => (manager.http_filters[1] = extProc);

describe.each(ENVOYS)('through Envoy %s', (envoy) => {
  const stack = useStack({ envoy, split: true, flags: OVER_GRPC });

  it('tokens without field rules, and refusals, never reach the rewrite service', async () => {
    const before = await stack.rewriter.metric('tollgate_rewrites_total');
    expect((await stack.ask(await stack.token())).text).toContain(HIDDEN);
    expect((await stack.ask('unknown')).outcome).toBe('401 token_unknown');
    expect((await stack.ask(await stack.token(HIDES_COST))).text).not.toContain(HIDDEN);
    await expect.poll(() => stack.rewriter.metric('tollgate_rewrites_total')).toBe(before + 1);
  });

  it('with the filter left out, a field-limited token is refused at no cost, whatever its client claims', async () => {
    const bare = await stack.addEnvoy({
      edit({ manager, authz }) {
        manager.http_filters.splice(1, 1);
        delete authz.grpc_service.initial_metadata;
      },
    });
    const secret = await stack.token(HIDES_COST);
    expect((await bare.ask(secret, SEARCH, { headers: { 'tollgate-rewrite': 'on' } })).outcome).toBe(
      '500 rewrite_missing',
    );
    expect(stack.api.count).toBe(0);
    expect(await stack.used(secret)).toEqual({});
    expect((await bare.ask(await stack.token())).outcome).toBe('200');
  });

  it('a context extension declares the filter as well', async () => {
    const type = 'type.googleapis.com/envoy.extensions.filters.http.ext_authz.v3.ExtAuthzPerRoute';
    const perRoute = { '@type': type, check_settings: { context_extensions: { 'tollgate-rewrite': 'on' } } };
    const declared = await stack.addEnvoy({
      edit({ manager, authz }) {
        delete authz.grpc_service.initial_metadata;
        manager.route_config.virtual_hosts[0].typed_per_filter_config = { 'envoy.filters.http.ext_authz': perRoute };
      },
    });
    expect((await declared.ask(await stack.token(HIDES_COST))).json.items[0].metadata).toEqual({ title: 'Trail shoe' });
  });

  it.each([
    ['the metadata is not forwarded', ({ rewrite }) => delete rewrite.metadata_options],
    ['the body is not sent', ({ rewrite }) => (rewrite.processing_mode.response_body_mode = 'NONE')],
    [
      'only part of the body is sent',
      ({ rewrite }) => (rewrite.processing_mode.response_body_mode = 'BUFFERED_PARTIAL'),
    ],
    ['the headers are not sent', ({ rewrite }) => (rewrite.processing_mode.response_header_mode = 'SKIP')],
  ])('if %s, no hidden field arrives', async (_, edit) => {
    const reply = await (await stack.addEnvoy({ edit })).ask(await stack.token(HIDES_COST));
    expect(reply.text).not.toContain(HIDDEN);
    expect(reply.isComplete ? reply.outcome : 'aborted').toMatch(/^(500 rewrite_missing|aborted)$/);
  });

  it.each(BODY_MODES)(
    'without the matcher and with requests sent too, %s mode serves every kind of token',
    async (mode) => {
      const plain = await stack.addEnvoy({
        edit(parts) {
          const request = { request_header_mode: 'SEND', request_body_mode: mode, request_trailer_mode: 'SEND' };
          Object.assign(parts.rewrite.processing_mode, { ...request, response_body_mode: mode });
          withoutMatcher(parts);
        },
      });
      const put = { method: 'PUT', body: '[1,2]' };
      expect((await plain.ask(await stack.token(), `${SEARCH}/items`, put)).json.items[0].metadata.cost).toBe(HIDDEN);
      expect(stack.api.last.body).toBe('[1,2]');
      expect((await plain.ask(await stack.token(HIDES_COST))).json.items[0].metadata).toEqual({ title: 'Trail shoe' });
      expect((await plain.ask('unknown')).outcome).toBe('401 token_unknown');
    },
  );

  it("a preflight that Envoy's own CORS filter answers, ahead of ours, gets by", async () => {
    const typeOf = (name) => `type.googleapis.com/envoy.extensions.filters.http.cors.v3.${name}`;
    const withCors = await stack.addEnvoy({
      edit(parts) {
        withoutMatcher(parts);
        const policy = {
          '@type': typeOf('CorsPolicy'),
          allow_origin_string_match: [{ exact: 'https://shop.example' }],
        };
        parts.manager.route_config.virtual_hosts[0].typed_per_filter_config = { cors: policy };
        parts.manager.http_filters.unshift({ name: 'cors', typed_config: { '@type': typeOf('Cors') } });
      },
    });
    const headers = { origin: 'https://shop.example', 'access-control-request-method': 'GET' };
    expect((await withCors.send(SEARCH, { method: 'OPTIONS', headers })).outcome).toBe('200');
  });

  it('a field-limited token cannot upgrade its connection', async () => {
    const upgrading = await stack.addEnvoy({
      edit: ({ manager }) => (manager.upgrade_configs = [{ upgrade_type: 'websocket' }]),
    });
    const headers = { connection: 'Upgrade', upgrade: 'websocket' };
    expect((await upgrading.ask(await stack.token(HIDES_COST), SEARCH, { headers })).outcome).toBe('403 field_denied');
  });

  it('with the rewrite service stopped, no hidden field arrives and open tokens go on', async () => {
    await stack.rewriter.stop();
    expect(await stack.ask(await stack.token(HIDES_COST))).toMatchObject({ status: 500, text: '' });
    expect((await stack.ask(await stack.token())).outcome).toBe('200');
  });

  it('with the authz service stopped, nothing is admitted', async () => {
    await stack.tollgate.stop();
    expect((await stack.ask(await stack.token())).status).toBe(500);
    expect(stack.api.count).toBe(0);
  });
});

it('TOLLGATE_ASSUME_REWRITE stands in for the declaration', async ({ onTestFinished }) => {
  const edit = ({ authz }) => delete authz.grpc_service.initial_metadata;
  const stack = await startStack({ env: { TOLLGATE_ASSUME_REWRITE: 'true' }, flags: OVER_GRPC, edit });
  onTestFinished(stack.stop);
  expect((await stack.ask(await stack.token(HIDES_COST))).json.items[0].metadata).toEqual({ title: 'Trail shoe' });
});
