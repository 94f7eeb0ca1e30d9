// `npm run bench:accounts`: look-ups, imports and exports at scale. The method is in docs/performance.md. Needs Node 24, Linux and Chromium.

import assert from 'node:assert/strict';
import { statSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { parseArgs } from 'node:util';
import { SHARDS } from '../src/store/index/shards.ts';
import { shardKey } from '../src/store/records/layout.ts';
import { primariesOf } from '../src/store/redis/cluster-map.ts';
import { serverFacts } from '../src/store/redis/health.ts';
import { openStores } from '../src/store/stores.ts';
import { startTollgate } from './contenders.ts';
import { type Rig, type Store, withRig } from './rig.ts';
import { APP, addOtherKeys, historyOf, writeExport } from './scale/customers.ts';
import { LOOK_UPS, SEARCHES, timeLookUp, warmUp } from './scale/look-ups.ts';
import { timeScreens } from './scale/screens.ts';
import { CHECKED, CHECKS_A_SECOND, checksDuring, command } from './scale/watch.ts';
import { median } from './statistics.ts';
import { saveTokens } from './workloads.ts';

const { values: flags } = parseArgs({
  options: {
    accounts: { type: 'string', default: '100000' },
    on: { type: 'string', multiple: true, default: ['redis', 'cluster'] },
    'look-ups-only': { type: 'boolean', default: false },
  },
});
const ACCOUNTS = Number(flags.accounts);
assert(ACCOUNTS >= 10_000 && ACCOUNTS <= 1e6 && ACCOUNTS % 1000 === 0, '--accounts takes thousands, from 10 to 1,000');
const [FEW_ACCOUNTS, OTHER_KEYS, WITH_A_YEAR] = [10_000, 1e6, 1000];
const SECONDS = 4;
const secret = 'benchmark-admin';

const spelled = (value: number, digits = 0) =>
  value.toLocaleString('en', { minimumFractionDigits: digits, maximumFractionDigits: digits });
const row = (...cells: string[]) => console.log(`| ${cells.join(' | ')} |`);
const heading = (...cells: string[]) => console.log(`\n| ${cells.join(' | ')} |\n|${'---|'.repeat(cells.length)}`);

async function usedMemory({ client }: Store): Promise<number> {
  return (await serverFacts(client))('used_memory').reduce((sum, bytes) => sum + Number(bytes), 0);
}

async function measure(rig: Rig, store: Store, title: string): Promise<void> {
  const stores = openStores(store.client, '');
  const [now, file] = [await stores.tokens.now(), join(rig.folder, 'accounts.jsonl')];
  const running = await startTollgate(rig, store, 'grpc', { TOLLGATE_ADMIN_TOKEN: secret });
  const admin = { address: running.env.TOLLGATE_ADMIN_ADDR ?? '', secret };
  const watched = <Result>(work: Promise<Result>) => checksDuring(running.address, work);
  const run = (...args: string[]) => watched(command(store.env, ...args));

  async function startAfresh(accounts: number, otherKeys: number) {
    for (const node of await primariesOf(store.client, 10_000)) await node.flushall();
    await saveTokens(stores, CHECKED);
    await addOtherKeys(store.client, otherKeys);
    await writeExport(file, accounts, now);
    // Long enough for the service to have compiled its hot code.
    await watched(sleep(3 * SECONDS * 1000, {}));
  }

  async function timeLookUps(accounts: number) {
    const results = [];
    for (const [name, lookUp] of Object.entries({ ...LOOK_UPS, ...SEARCHES })) {
      await warmUp(admin, lookUp, accounts);
      results.push({ name, ...(await watched(timeLookUp(admin, lookUp, accounts, SECONDS))) });
    }
    for (const args of [
      ['tokens', 'show', 'c987/live'],
      ['plans', 'list'],
    ]) {
      const runs = [];
      for (let turn = 0; turn < 5; turn++) runs.push(await run(...args));
      const [seconds, p99] = [median(runs.map((each) => each.seconds)), median(runs.map((each) => each.p99))];
      results.push({ name: `\`${args.join(' ')}\`, with the command's start`, milliseconds: 1000 * seconds, p99 });
    }
    return results;
  }

  try {
    await startAfresh(FEW_ACCOUNTS, 0);
    await command(store.env, 'tokens', 'import', file);
    const few = await timeLookUps(FEW_ACCOUNTS);

    await startAfresh(ACCOUNTS, OTHER_KEYS);
    const empty = await usedMemory(store);
    const imported = await run('tokens', 'import', file);
    const held = (await usedMemory(store)) - empty;
    const idle = await watched(sleep(5 * SECONDS * 1000, {}));
    const many = await timeLookUps(ACCOUNTS);

    console.log(
      `\n${title}. With no other work, the p99 of ${CHECKS_A_SECOND} Checks a second is ${spelled(idle.p99, 1)} ms.`,
    );
    heading('Look-up', `ms at ${spelled(FEW_ACCOUNTS)}`, `ms at ${spelled(ACCOUNTS)}`, 'p99 of Checks, ms');
    for (const [i, { name, milliseconds, p99 }] of many.entries())
      row(name.trim(), spelled(few[i]?.milliseconds ?? 0, 1), spelled(milliseconds, 1), spelled(p99, 1));

    heading('Work', 'Seconds', 'Peak MB', 'p99 of Checks, ms');
    const report = (name: string, { seconds, megabytes, p99 }: { seconds: number; megabytes?: number; p99: number }) =>
      row(name, spelled(seconds, 1), megabytes ? spelled(megabytes) : '', spelled(p99, 1));
    report(`Import of ${spelled(statSync(file).size / 1e6)} MB`, imported);
    if (!flags['look-ups-only']) {
      report('Export', await run('tokens', 'export', file));
      report("A month's CSV", await run('usage', '--csv'));
      report('A change to their plan', await run('plans', 'set', 'pro', '--app', APP, '--limit', '2M/s'));
      report('Reindex', await run('reindex'));
      for (const screen of await timeScreens(`http://${admin.address}/console/#/${APP}`, secret, watched))
        report(screen.name, screen);
    }

    const sizes = await Promise.all(SHARDS.map((n) => store.client.memory('USAGE', shardKey(n), 'SAMPLES', 0)));
    const index = sizes.reduce((sum: number, bytes) => sum + Number(bytes), 0);
    const withAMonth = await usedMemory(store);
    for (let n = 0; n < WITH_A_YEAR; n++) await stores.history.restore(historyOf(n, 365, now), 400, now);
    const forAYear = ((await usedMemory(store)) - withAMonth) / WITH_A_YEAR;
    console.log(
      `\nRedis holds them in ${spelled(held / 1e6)} MB, of which ${spelled(index / 1e6)} MB are the index. A year of history in place of a month adds ${spelled(forAYear)} bytes for each token.`,
    );
  } finally {
    await running.stop();
  }
}

await withRig(async (rig) => {
  console.log(rig.setting);
  if (flags.on.includes('redis')) await measure(rig, rig.store, 'On one Redis');
  await rig.store.client.flushall();
  if (flags.on.includes('cluster')) await measure(rig, await rig.startCluster(3), 'On a Cluster of 3');
});
