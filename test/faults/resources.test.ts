import { setTimeout as sleep } from 'node:timers/promises';
import { brotliCompressSync, constants, gzipSync } from 'node:zlib';
import { expect, it, onTestFinished } from 'vitest';
import { answerJson } from '../support/api.ts';
import { repeat, tally } from '../support/client.ts';
import { answerLarge, digestOf, filteredDigest, open, withGrowth } from '../support/large-reply.ts';
import { storedKeys } from '../support/redis.ts';
import { scratchFile } from '../support/resources.ts';
import { startStack } from '../support/stack.ts';
import { BODY_MODES } from '../support/versions.ts';

const LONG = 30 * 60_000;
const STREAMING_MODES = BODY_MODES.filter((mode) => mode !== 'BUFFERED');

async function stackIn(mode = 'FULL_DUPLEX_STREAMED') {
  const stack = await startStack({ edit: ({ rewrite }) => (rewrite.processing_mode.response_body_mode = mode) });
  onTestFinished(stack.stop);
  return { ...stack, hiding: await stack.token({ restricted_fields: ['metadata.cost'] }) };
}

const askEach = async (stack, count, secretOf) =>
  tally(await repeat(count, 64, async (i) => ({ outcome: (await stack.ask(secretOf(i))).outcome })));

/** Runs `work` while another token's requests go on, and expects every one of them to be answered. */
async function whileAnswering(stack, work) {
  const secret = await stack.token({ requests_limit: ['1MM'] });
  const replies = [];
  let isDone = false;
  const measuring = withGrowth(stack.tollgate, work).finally(() => (isDone = true));
  measuring.catch(() => {});
  while (!isDone) replies.push(await sleep(20).then(() => stack.ask(secret, '/health', { method: 'HEAD' })));
  expect(Object.keys(tally(replies))).toEqual(['200']);
  const measured = await measuring;
  console.log(`${expect.getState().currentTestName}: grew by ${Math.round(measured.growth)} MB`);
  return measured;
}

/** Answers the bystander's HEAD at once, and all else with `answer`. */
const besides = (answer) => (request, response) =>
  request.method === 'HEAD' ? response.end() : answer(request, response);

it('unknown secrets leave nothing behind, in the cache or in Redis', async () => {
  const stack = await stackIn();
  const keys = await storedKeys(stack.client);
  expect(await askEach(stack, 20_000, (i) => `unknown-${i}`)).toEqual({ '401 token_unknown': 20_000 });
  expect([await stack.tollgate.metric('tollgate_cached_tokens'), await storedKeys(stack.client)]).toEqual([0, keys]);
});

it('100,000 tokens import and list while Checks go on', {
  timeout: LONG,
}, async () => {
  const stack = await stackIn();
  const metadata = (i) => ({
    requests_limit: ['100/s', '1M/m'],
    http_referrers: [`shop-${i}.example`, '*'],
    seconds_valid: 86_400,
  });
  const list = Array.from({ length: 100_000 }, (_, i) => ({
    uuid: { id: `live-${i}` },
    app_uuid: { id: 'shop' },
    endpoints: ['query'],
    metadata: metadata(i),
  }));
  await whileAnswering(stack, async () => {
    const { stdout, stderr } = await stack.cli(['tokens', 'import', scratchFile('tokens.json', JSON.stringify(list))]);
    expect([stdout, stderr]).toEqual([
      expect.stringContaining('100000 new'),
      expect.stringContaining('Saved 50000 of 100000'),
    ]);
    expect((await stack.cli(['tokens', 'list'])).stdout.split('\n')).toHaveLength(100_004);
  });

  const ask = stack.ask;
  const visiting = { ask: (secret) => ask(secret, undefined, { headers: { referer: 'https://any.example/' } }) };
  expect(await askEach(visiting, 5000, (i) => `live-${20 * i}`)).toEqual({ 200: 5000 });
});

it.each(STREAMING_MODES)('20 parallel 50 MB replies in %s mode leave memory flat', async (mode) => {
  const stack = await stackIn(mode);
  stack.api.answer = besides(answerLarge(50));
  const { result, growth } = await whileAnswering(stack, () =>
    repeat(20, 20, async () => digestOf(await open(stack.address, stack.hiding))),
  );
  expect(result).toEqual(Array(20).fill(filteredDigest(50)));
  expect(growth).toBeLessThan(200);
});

it.each(STREAMING_MODES)('in %s mode, readers that stall hold the API back instead of filling memory', async (mode) => {
  const stack = await stackIn(mode);
  const progress = { sent: 0 };
  stack.api.answer = besides(answerLarge(200, progress));
  const { result, growth } = await whileAnswering(stack, async () => {
    const [one, ...others] = await repeat(10, 10, () => open(stack.address, stack.hiding));
    for (let before = -1; progress.sent !== before; await sleep(1000)) before = progress.sent;
    expect(progress.sent / 1e6).toBeLessThan(1000);
    for (const reader of others) reader.destroy();
    return digestOf(one);
  });
  expect(result).toBe(filteredDigest(200));
  expect(growth).toBeLessThan(200);
  await expect.poll(() => stack.tollgate.metric('tollgate_rewrites_total', 'cancelled')).toBe(9);
});

it.each(BODY_MODES)('in %s mode, a small reply that expands enormously is refused', async (mode) => {
  const stack = await stackIn(mode);
  const start = '{"items":[{"metadata":{"cost":"';
  const filler = Buffer.alloc(1 << 26, 'a');
  const bombs = {
    // 4 GiB. Members of a gzip file are read one after another.
    gzip: Buffer.concat([gzipSync(start), ...Array(mode === 'BUFFERED' ? 15 : 64).fill(gzipSync(filler))]),
    br: brotliCompressSync(Buffer.concat([Buffer.from('["'), filler, filler, filler]), {
      params: { [constants.BROTLI_PARAM_QUALITY]: 4 },
    }),
  };
  for (const [coding, bomb] of Object.entries(bombs)) {
    stack.api.answer = besides(answerJson(bomb, 200, { 'content-encoding': coding }));
    const { result, growth } = await whileAnswering(stack, () => stack.ask(stack.hiding));
    expect(result.isComplete ? result.outcome : 'aborted').toMatch(/^(500 unfilterable|aborted)$/);
    expect(growth).toBeLessThan(150);
  }
  await expect.poll(() => stack.tollgate.logs().filter(({ msg }) => /expands past/.test(msg)).length).toBe(2);
});
