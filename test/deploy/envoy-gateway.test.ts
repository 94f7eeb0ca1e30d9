import { readFileSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { describe, expect, it } from 'vitest';
import { product } from '../support/api.ts';
import { GOD, SEARCH, UPSTREAM_TOKEN } from '../support/stack.ts';
import { ENVOY_GATEWAY_TARGETS } from './meshes/envoy-gateway-targets.ts';
import {
  closedWith,
  GUARDED,
  HIDES_COST,
  itGivesTheFaultStatus,
  itLeavesOpenRepliesAlone,
  itProtectsTheApi,
  itSurvives,
  itTakesOrdinaryClients,
  NO_LISTENER,
  OPEN,
  useMesh,
} from './meshes/protection.ts';

const NOT_PROVEN = ['401 token_missing', '200', '404', 'fields'];
const NO_ROUTE = closedWith('404');

function describeTarget(name, tests) {
  describe(name, () => tests(useMesh(name, ENVOY_GATEWAY_TARGETS[name]), ENVOY_GATEWAY_TARGETS[name]));
}

function itLogsNoSecret(stack) {
  it('logs each request, and no secret', async () => {
    const { send, made, child } = await stack.variant();
    const secret = await stack.token(HIDES_COST);
    await send(`${SEARCH}?token=${secret}`, { headers: { referer: `https://shop.example/?token=${secret}` } });
    await send(`/v1/shop/tokens/${secret}?token=${GOD}`, { method: 'DELETE' });
    await child.stop();
    const log = readFileSync(made.log, 'utf8');
    const lines = log
      .trim()
      .split('\n')
      .map((line) => JSON.parse(line));
    expect(lines.map(({ tollgate_route }) => tollgate_route)).toEqual(['v1_query', 'v1_delete_token']);
    expect([secret, GOD, UPSTREAM_TOKEN].filter((each) => log.includes(each))).toEqual([]);
  });
}

describeTarget('envoy-gateway', (stack, target) => {
  const name = 'tollgate-api-8200';
  itProtectsTheApi(stack);
  itLeavesOpenRepliesAlone(stack, 1);
  itTakesOrdinaryClients(stack);
  itLogsNoSecret(stack);
  itSurvives(stack, target, {
    [`without NetworkPolicy ${name}.shop`]: GUARDED,
    [`without ReferenceGrant ${name}.shop`]: closedWith('500'),
    [`without EnvoyProxy ${name}`]: GUARDED,
    [`without Gateway ${name}`]: NO_LISTENER,
    [`without ClientTrafficPolicy ${name}`]: GUARDED,
    [`without SecurityPolicy ${name}`]: closedWith('500 rewrite_missing'),
    [`without EnvoyExtensionPolicy ${name}`]: NOT_PROVEN,
    [`without HTTPRoute ${name}`]: NO_ROUTE,
    [`without NetworkPolicy ${name}-via-gateway`]: GUARDED,
    'with another route': GUARDED,
    'with a route that has its own SecurityPolicy': closedWith('500 rewrite_missing'),
    'with a route that has its own EnvoyExtensionPolicy': NOT_PROVEN,
    'with a route that has both of its own': OPEN,
    'with a route that merges both of its own': GUARDED,
  });

  it('passes the doctor over HTTPS', async () => {
    expect(await stack.doctor(stack.made.entries[1], 'https')).toEqual([]);
  });

  it('refuses an upload past --largest-upload', async () => {
    const body = Buffer.alloc(8 * 2 ** 20 + 1);
    const { status } = await stack.ask(await stack.token(), `${SEARCH}/items`, { method: 'PUT', body });
    expect([status === 413 || status === 0, stack.api.count]).toEqual([true, 0]);
  });

  // Envoy Gateway gives the rewrite service's stream a timeout of 10 s.
  it('filters a reply that the API takes 11 s to finish', async () => {
    stack.api.answer = async (_, response) => {
      response.writeHead(200, { 'content-type': 'application/json' }).write('{"items":[');
      response.end(await sleep(11_000, `${JSON.stringify(product())}]}`));
    };
    const { json } = await stack.ask(await stack.token(HIDES_COST));
    expect(json.items[0].metadata).toEqual({ title: 'Trail shoe' });
  });
});

describeTarget('envoy-gateway-shared', (stack, target) => {
  itProtectsTheApi(stack);
  itLeavesOpenRepliesAlone(stack, 1);
  itSurvives(stack, target, {
    'without NetworkPolicy tollgate-api.shop': GUARDED,
    'without ReferenceGrant tollgate-api.shop': closedWith('500'),
    'without SecurityPolicy tollgate-api': closedWith('500 rewrite_missing'),
    'without EnvoyExtensionPolicy tollgate-api': NOT_PROVEN,
    'without HTTPRoute tollgate-api': [...GUARDED, 'token API'],
    'with another route': OPEN,
  });
});

describeTarget('envoy-gateway-own-names', (stack) => {
  it('passes the doctor', async () => {
    expect(await stack.doctor()).toEqual([]);
  });

  it('passes an upload of any size, since no guard reads it', async () => {
    const headers = { authorization: `Bearer ${await stack.token()}` };
    const { status } = await stack.send('/files', { method: 'PUT', headers, body: 'x'.repeat(50e6) });
    expect([status, stack.api.last.body.length]).toEqual([200, 50e6]);
  });
});

describeTarget('overlay-envoy-gateway', (stack, target) => {
  const unpatched = ['401 token_missing', '200', '500 rewrite_missing', 'fields'];
  const unchecked = [...closedWith('500 rewrite_missing'), 'reached'];
  itProtectsTheApi(stack);
  itLeavesOpenRepliesAlone(stack, 0);
  itTakesOrdinaryClients(stack);
  itGivesTheFaultStatus(stack);
  itLogsNoSecret(stack);
  itSurvives(stack, target, {
    'without ClientTrafficPolicy tollgate': GUARDED,
    'without EnvoyPatchPolicy tollgate': unpatched,
    'without EnvoyProxy tollgate': GUARDED,
    'without SecurityPolicy tollgate': unchecked,
    'without Gateway tollgate': NO_LISTENER,
    'without HTTPRoute api': NO_ROUTE,
    'with another route': GUARDED,
    'with a route that has its own SecurityPolicy': unchecked,
    'with a route that has its own EnvoyExtensionPolicy': GUARDED,
    'with a route that has both of its own': unchecked,
    'with a route that merges both of its own': GUARDED,
    "when the filter's patch misses": unpatched,
  });
});
