import { describe, expect, it } from 'vitest';
import { repeat, tally } from '../support/client.ts';
import { answerLarge, digestOf, filteredDigest, open, withGrowth } from '../support/large-reply.ts';
import { useStack } from '../support/stack.ts';
import { ENVOYS } from '../support/versions.ts';

const FILTERED = '{"total_hits":1,"items":[{"uuid":{"id":"1","type":"product"},"metadata":{"title":"Trail shoe"}}]}';

describe.each(ENVOYS)('through Envoy %s', (envoy) => {
  const stack = useStack({ envoy });

  // Node hangs up after about 1,000 stream resets, and Envoy resets every stream.
  it('20,000 filtered requests in a row have no failure', async () => {
    const secret = await stack.token({ restricted_fields: ['metadata.cost'] });
    const replies = await repeat(20_000, 32, async () => {
      const { outcome, text } = await stack.ask(secret);
      return { outcome: text === FILTERED ? 'filtered' : outcome };
    });
    expect(tally(replies)).toEqual({ filtered: 20_000 });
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
    'a 50 MB reply is filtered in %s mode without being held',
    async (mode) => {
      const { address } = await stack.addEnvoy({
        edit: ({ rewrite }) => (rewrite.processing_mode.response_body_mode = mode),
      });
      const secret = await stack.token({ restricted_fields: ['metadata.cost'] });
      stack.api.answer = answerLarge(50);
      // The first reply lets the heap reach its working size.
      await digestOf(await open(address, secret));

      const { result, growth } = await withGrowth(stack.tollgate, async () => digestOf(await open(address, secret)));
      expect(result).toBe(filteredDigest(50));
      expect(growth).toBeLessThan(45);
    },
  );
});
