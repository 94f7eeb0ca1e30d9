import { once } from 'node:events';
import { describe, expect, it } from 'vitest';
import { product } from '../support/api.ts';
import { repeat, tally } from '../support/client.ts';
import { answerLarge, digestOf, filteredDigest, open } from '../support/large-reply.ts';
import { useStack } from '../support/stack.ts';
import { BOTH_ENVOYS } from '../support/versions.ts';

const FILTERED = '{"total_hits":1,"items":[{"uuid":{"id":"1","type":"product"},"metadata":{"title":"Trail shoe"}}]}';

describe.each(BOTH_ENVOYS)('through Envoy %s', (envoy) => {
  const stack = useStack({ envoy });

  // Node hangs up after about 1,000 stream resets, and Envoy resets every stream.
  it('4,400 filtered requests over four connections have no failure', async () => {
    const secret = await stack.token({ restricted_fields: ['metadata.cost'] });
    const replies = await repeat(4400, 4, async () => {
      const { outcome, text } = await stack.ask(secret);
      return { outcome: text === FILTERED ? 'filtered' : outcome };
    });
    expect(tally(replies)).toEqual({ filtered: 4400 });
  });

  it('a small reply does not wait for a large one to end', async () => {
    const secret = await stack.token({ restricted_fields: ['metadata.cost'] });
    const usual = stack.api.answer;
    const progress = { sent: 0 };
    stack.api.answer = answerLarge(5000, progress);
    const large = (await open(stack.address, secret)).on('error', () => {}).resume();
    await expect.poll(() => progress.sent).toBeGreaterThan(10e6);

    stack.api.answer = usual;
    const replies = await repeat(20, 1, () => stack.ask(secret));
    expect([tally(replies), large.complete]).toEqual([{ 200: 20 }, false]);
    large.destroy();
  });

  it.each(['FULL_DUPLEX_STREAMED', 'STREAMED'])(
    'in %s mode a reply leaves before it has ended, and one of 50 MB is filtered whole',
    async (mode) => {
      const { address } = await stack.addEnvoy({
        edit: ({ rewrite }) => (rewrite.processing_mode.response_body_mode = mode),
      });
      const secret = await stack.token({ restricted_fields: ['metadata.cost'] });
      // The API goes on only once the caller has what it has sent so far, so a filter that held the reply would hang.
      const arrived = new Promise((resolve) => (stack.api.answer = (_, response) => resolve(response)));
      const opening = open(address, secret);
      const upstream = (await arrived).writeHead(200, { 'content-type': 'application/json' });
      upstream.write(`{"items":[${JSON.stringify(product())}`);
      const reply = await opening;
      expect(String((await once(reply, 'data'))[0])).toMatch(/^\{"items":\[/);
      upstream.end(']}');
      await once(reply.resume(), 'end');

      stack.api.answer = answerLarge(50);
      expect(await digestOf(await open(address, secret))).toBe(filteredDigest(50));
    },
  );
});
