// Moves slots between the primaries of a Cluster, a key at a time, as `redis-cli --cluster reshard` does.

import { setTimeout as sleep } from 'node:timers/promises';
import calculateSlot from 'cluster-key-slot';
import { Redis } from 'ioredis';
import { onTestFinished } from 'vitest';

export function resharder(primaries) {
  const nodes = primaries.map(({ id, address }) => ({ id, address, client: new Redis({ ...address, protocol: 2 }) }));
  onTestFinished(() => nodes.map(({ client }) => client.disconnect()));

  async function ownerOf(slot) {
    const ranges = await nodes[0].client.cluster('SLOTS');
    const [, , [, , id]] = ranges.find(([first, last]) => first <= slot && slot <= last);
    return nodes.find((node) => node.id === id);
  }

  /** Leaves the slot of this key migrating. */
  async function begin(key, target = undefined) {
    const slot = calculateSlot(key);
    const from = await ownerOf(slot);
    const to = target === undefined ? nodes[(nodes.indexOf(from) + 1) % nodes.length] : nodes[target];
    await to.client.cluster('SETSLOT', slot, 'IMPORTING', from.id);
    await from.client.cluster('SETSLOT', slot, 'MIGRATING', to.id);
    const moveKey = async () => {
      const [name] = await from.client.cluster('GETKEYSINSLOT', slot, 1);
      if (name) await from.client.migrate(to.address.host, to.address.port, name, 0, 10_000);
      return Boolean(name);
    };
    async function finish(pauseMs = 0) {
      do await sleep(pauseMs);
      while (await moveKey());
      await sleep(pauseMs);
      for (const node of new Set([to, from, ...nodes])) await node.client.cluster('SETSLOT', slot, 'NODE', to.id);
    }
    return { moveKey, finish };
  }

  const recordKeys = async () =>
    (await Promise.all(nodes.map(({ client }) => client.keys('*'))))
      .flat()
      .filter((key) => !/:directory:(?!index:|apps)|copy-/.test(key));

  /** Runs `work` while slots that hold keys keep migrating, several at once. Resolves to its result and their number. */
  async function during(work, { pauseMs = 15, atOnce = 4, keys = recordKeys } = {}) {
    let [isDone, moved] = [false, 0];
    async function keepMoving() {
      for (let turn = 0; !isDone; turn++) {
        const bySlot = [...new Map((await keys()).sort().map((key) => [calculateSlot(key), key])).values()];
        const chosen = new Set(Array.from({ length: atOnce }, (_, i) => bySlot[(turn * atOnce + i) % bySlot.length]));
        const migrations = await Promise.all([...chosen].filter(Boolean).map((key) => begin(key)));
        // One ends after another, since two nodes that take a slot at once choose the same epoch.
        for (const migration of migrations) await migration.finish(pauseMs);
        moved += migrations.length;
        await sleep(pauseMs);
      }
    }
    const [result] = await Promise.all([work().finally(() => (isDone = true)), keepMoving()]);
    return { result, moved };
  }

  return { begin, during, clear: () => Promise.all(nodes.map(({ client }) => client.flushall())) };
}
