// Whatever reads the whole store covers all of it, or fails.
import { describe, expect, it, onTestFinished } from 'vitest';
import { shardKey } from '../../src/store/records/layout.ts';
import { gathered } from '../../src/store/redis/hashes.ts';
import { openStores } from '../../src/store/stores.ts';
import { repeat, tally } from '../support/client.ts';
import { GOD, startStack, useStack } from '../support/stack.ts';
import { runTollgate } from '../support/tollgate.ts';
import { resharder } from './resharding.ts';
import { command, eventually, startCluster, startRedis7 } from './topologies.ts';

describe('on a Cluster', () => {
  const stack = useStack({ startRedis: startCluster });
  const deleteAll = () => stack.ask(GOD, '/v1/shop/tokens', { method: 'DELETE' });
  const someTokens = () => repeat(30, 1, () => eventually(() => stack.token().catch(() => false)));

  it("a revoke of all of an app's tokens reaches a node that has closed its connections", async () => {
    for (const node of stack.redis.nodes.slice(0, 3)) {
      const secrets = await someTokens();
      await stack.ask(GOD, '/v1/shop/tokens');
      await command(node, 'CLIENT', 'KILL', 'TYPE', 'normal');
      expect((await deleteAll()).json).toBe('Tokens deleted: 30.');
      await expect
        .poll(async () => tally(await Promise.all(secrets.map((secret) => stack.ask(secret)))))
        .toEqual({ '401 token_unknown': 30 });
    }
  });

  it('one node, taken for the whole store, says what it is', async () => {
    const { stdout, stderr } = await runTollgate(['tokens', 'export'], stack.redis.primary.env);
    expect([stdout, stderr]).toEqual(['', expect.stringContaining('set REDIS_SECURITY_IS_CLUSTER=true')]);
  });

  it('a listing is whole while slots keep moving', async () => {
    await someTokens();
    const listed = async () => (await stack.tokens.listAll()).length;
    const { result, moved } = await resharder(stack.redis.nodes.slice(0, 3)).during(() => repeat(40, 1, listed));
    expect([result, moved > 0]).toEqual([Array(40).fill(30), true]);
  });

  it('a reindex misses nothing while slots keep moving and tokens are made', async () => {
    const { index, lists, tokens } = openStores(stack.client, stack.hashes.prefix);
    await stack.client.del(stack.hashes.prefix + shardKey(5));
    const work = () => Promise.all([index.reindex(), someTokens()]);
    const { moved } = await resharder(stack.redis.nodes.slice(0, 3)).during(work);
    expect([await index.read.isWhole('shop'), (await index.check()).missing, moved > 0]).toEqual([true, 0, true]);
    expect(await gathered(lists.tokens('shop', {}))).toHaveLength((await tokens.listAll()).length);
  });

  it('with a node gone, it is a fault and no success', async () => {
    await someTokens();
    await stack.redis.nodes[1].stop();
    expect((await deleteAll()).outcome).toBe('500 store_unavailable');
    expect(await stack.cli(['tokens', 'export'])).toMatchObject({ code: 1, stdout: '' });
  });
});

it('a listing does not go on over a new connection, which may lead to another server', async () => {
  const stack = await startStack({ startRedis: startRedis7 });
  onTestFinished(stack.stop);
  await repeat(2000, 100, () => stack.token());
  const pages = stack.tokens.list();
  await pages.next();
  await command(stack.redis, 'CLIENT', 'KILL', 'TYPE', 'normal');
  await eventually(() => stack.tokens.now().catch(() => false));
  await expect(gathered(pages)).rejects.toThrow('the connection broke');
});
