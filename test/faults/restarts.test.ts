import { describe, expect, it } from 'vitest';
import { HIDDEN, product } from '../support/api.ts';
import { repeat, tally } from '../support/client.ts';
import { open } from '../support/large-reply.ts';
import { GOD } from '../support/stack.ts';
import { BODY_MODES, BOTH_ENVOYS } from '../support/versions.ts';
import { eventually } from './topologies.ts';
import { atOnce, heldReplies, LANES, stackUnderTest, startTraffic } from './traffic.ts';

describe.each(BOTH_ENVOYS)('through Envoy %s', (envoy) => {
  it.each(BODY_MODES)('Tollgate killed in the middle of replies in %s mode lets no more of them by', async (mode) => {
    const edit = ({ rewrite }) => (rewrite.processing_mode.response_body_mode = mode);
    const stack = await stackUnderTest({ envoy, edit, env: { TOLLGATE_REDIS_TIMEOUT_MS: '5000' } });
    const secret = await stack.token({ restricted_fields: ['metadata.cost'] });
    const usual = stack.api.answer;
    const arrived = heldReplies(stack.api);
    const openings = Array.from({ length: LANES }, () => open(stack.address, secret));
    let text = '';
    const closings = openings.map(async (opening) => {
      const reply = await opening;
      reply.on('data', (chunk) => (text += chunk)).on('error', () => {});
      await new Promise((resolve) => reply.on('close', resolve));
      return reply.complete ? reply.statusCode : 'aborted';
    });
    const upstreams = await arrived;
    const item = JSON.stringify(product());
    for (const upstream of upstreams)
      upstream.writeHead(200, { 'content-type': 'application/json' }).write(`{"items":[${item},${item.slice(0, -20)}`);
    if (mode !== 'BUFFERED') await Promise.all(openings);

    await stack.tollgate.child.stop('SIGKILL');
    for (const upstream of upstreams) upstream.end(`${item.slice(-20)},${item}]}`);
    expect(await Promise.all(closings)).toEqual(Array(LANES).fill(mode === 'BUFFERED' ? 500 : 'aborted'));
    expect(text).not.toContain(HIDDEN);

    stack.api.answer = usual;
    await stack.tollgate.start();
    await expect.poll(async () => tally(await atOnce(() => stack.ask(secret)))).toEqual({ 200: LANES });
  });

  describe.each(['grpc', 'http'])('with Check over %s', (checkOver) => {
    const startReplicas = () =>
      stackUnderTest({
        envoy,
        replicas: 3,
        edit: undefined,
        flags: { checkOver },
        env: { TOLLGATE_REDIS_TIMEOUT_MS: '5000' },
      });

    it('with two of three replicas killed at once, no request and no revoke of many callers fails', async () => {
      const stack = await startReplicas();
      const useAndRevoke = async () => {
        const secret = await stack.token({ restricted_fields: ['metadata.cost'] });
        return [await stack.ask(secret), await stack.ask(GOD, `/v1/shop/tokens/${secret}`, { method: 'DELETE' })];
      };
      await repeat(2 * LANES, LANES, useAndRevoke);
      await Promise.all(stack.replicas.slice(1).map(({ child }) => child.stop('SIGKILL')));
      expect(tally((await repeat(240, LANES, useAndRevoke)).flat())).toEqual({ 200: 480 });
    });

    it('with two of three replicas stopped under load, no request fails', async () => {
      const stack = await startReplicas();
      const traffic = await startTraffic(stack);
      await Promise.all(stack.replicas.slice(1).map(({ child }) => child.stop('SIGTERM')));
      expect((await traffic.finish([])).overcharge).toBe(0);
    });
  });

  it('a rolling restart of two replicas loses no request', async () => {
    const stack = await stackUnderTest({
      envoy,
      replicas: 2,
      edit: undefined,
      env: { TOLLGATE_REDIS_TIMEOUT_MS: '1000' },
    });
    const traffic = await startTraffic(stack);
    for (const replica of stack.replicas) {
      expect(await replica.child.stop('SIGTERM')).toBe(0);
      await replica.start();
      await eventually(
        async () =>
          (await replica.metric('tollgate_checks_total')) > 0 && (await replica.metric('tollgate_rewrites_total')) > 0,
      );
    }
    expect((await traffic.finish([])).overcharge).toBe(0);
  });
});

it('a frozen rewrite service ends its replies with an error, and does not hold them for ever', async () => {
  const stack = await stackUnderTest({ split: true, env: { TOLLGATE_REDIS_TIMEOUT_MS: '900' } });
  const secret = await stack.token({ restricted_fields: ['metadata.cost'] });
  await stack.ask(secret);
  stack.rewriter.child.process.kill('SIGSTOP');
  const waiting = atOnce(() => stack.ask(secret));
  const replies = await waiting.finally(() => stack.rewriter.child.process.kill('SIGCONT'));
  expect(replies).toMatchObject(Array(LANES).fill({ status: 500, text: '' }));
  await expect.poll(async () => tally(await atOnce(() => stack.ask(secret)))).toEqual({ 200: LANES });
});
