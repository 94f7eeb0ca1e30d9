// `npm run bench:accounts`: plans and history at scale. The method is in docs/performance.md. Needs Node 24, Linux and Chromium.

import assert from 'node:assert/strict';
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { setTimeout as sleep } from 'node:timers/promises';
import { parseArgs } from 'node:util';
import { TOLLGATE } from '../src/cli/up/processes.ts';
import { parseAccount } from '../src/core/account/account.ts';
import { dayOf, isoDay } from '../src/core/account/history.ts';
import { parsePlan } from '../src/core/account/plan.ts';
import { parseToken } from '../src/core/token/document.ts';
import { fingerprintOf } from '../src/core/token/fingerprint.ts';
import { formatAddress } from '../src/input/address.ts';
import { REINDEX_KEY } from '../src/store/records/layout.ts';
import { pagesOf } from '../src/store/redis/hashes.ts';
import { openStores } from '../src/store/stores.ts';
import { startTollgate } from './contenders.ts';
import { peakMegabytes } from './process-stats.ts';
import { withRig } from './rig.ts';
import { timed, timeScreens } from './screens.ts';
import { percentile } from './statistics.ts';

const ACCOUNTS = Number(parseArgs({ options: { accounts: { type: 'string', default: '100000' } } }).values.accounts);
assert(ACCOUNTS >= 1000 && ACCOUNTS <= 1e6, '--accounts takes 1,000 to 1,000,000');
const WITH_A_YEAR = 1000;
/** A command that held its output, and did not stream it, would die. */
const SMALL_HEAP = ['--max-old-space-size=128', '--max-semi-space-size=16'];
const app = 'shop';
const ADMIN = 'benchmark-admin';
const secretOf = (n: number) => `customer-${n}-8c1f0b7e4a2d9356`;

async function forEach(count: number, work: (n: number) => Promise<unknown>): Promise<void> {
  for (const page of pagesOf(Array.from({ length: count }, (_, n) => n))) await Promise.all(page.map(work));
}

await withRig(async (rig) => {
  const { client, env } = rig.store;
  const { plans, accounts, tokens, history } = openStores(client, '');
  const now = await tokens.now();
  const usedMemory = async () => Number(/used_memory:(\d+)/.exec(await client.info('memory'))?.[1]);
  async function bytesEach(count: number, work: (n: number) => Promise<unknown>): Promise<number> {
    const before = await usedMemory();
    await forEach(count, work);
    return Math.round(((await usedMemory()) - before) / count);
  }
  const remember = (n: number, from: number, count: number) => {
    const days = Array.from({ length: count }, (_, i) => ({
      day: dayOf(now) - from + i,
      requests: 1000 + i,
      units: 3000 + (n % 5000),
    }));
    const token = fingerprintOf(secretOf(n));
    return history.restore({ app, account: `c${n}`, first: token, token, name: 'live', days }, 400, now);
  };

  await plans.set(app, 'pro', () =>
    parsePlan({ app, id: 'pro', endpoints: 'query', requests_limit: ['1M/s', '1MM/month'] }),
  );
  const counters = (['s', 'm'] as const).map((unit) => ({ unit, used: 1234, resetsAt: now + 1 }));
  const perAccount = await bytesEach(ACCOUNTS, async (n) => {
    await accounts.change(
      app,
      `c${n}`,
      () => parseAccount({ app, id: `c${n}`, name: `Customer ${n}`, plan: 'pro' }),
      counters,
    );
    await tokens.put(parseToken({ uuid: secretOf(n), app_uuid: app, account: `c${n}`, metadata: { name: 'live' } }));
  });
  const perYear = await bytesEach(WITH_A_YEAR, (n) => remember(n, 365, 365));
  await forEach(ACCOUNTS, (n) => remember(n, 31, 31));

  const running = await startTollgate(rig, rig.store, 'grpc', { TOLLGATE_ADMIN_TOKEN: ADMIN });
  /** One Check after another, through Envoy, until `work` ends. */
  async function checksDuring<Result>(work: Promise<Result>) {
    const latencies: number[] = [];
    let isOver = false;
    const result = work.finally(() => (isOver = true));
    for (let n = 0; !isOver; n++) {
      const started = performance.now();
      const reply = await fetch(
        `http://${formatAddress(running.address)}/v1/shop/indices/2kb?token=${secretOf(n % 100)}`,
      );
      await reply.arrayBuffer();
      assert.equal(reply.status, 200);
      latencies.push(performance.now() - started);
    }
    return {
      ...(await result),
      checks: `${percentile(latencies, 0.99).toFixed(0)} ms | ${percentile(latencies, 1).toFixed(0)} ms`,
    };
  }
  async function command(...args: string[]) {
    const started = performance.now();
    const child = spawn(process.execPath, [...SMALL_HEAP, TOLLGATE, ...args, '--app', app], {
      env,
      stdio: ['ignore', 'pipe', 'inherit'],
    });
    const seen = { bytes: 0, megabytes: 0 };
    // A process that has just ended has no figures any more.
    const watch = setInterval(
      () =>
        Promise.resolve(child.pid)
          .then(peakMegabytes)
          .then(
            (peak) => (seen.megabytes = peak || seen.megabytes),
            () => {},
          ),
      100,
    );
    child.stdout.on('data', ({ length }) => (seen.bytes += length));
    assert.equal((await once(child, 'close').finally(() => clearInterval(watch)))[0], 0);
    return { ...seen, seconds: ((performance.now() - started) / 1000).toFixed(1) };
  }

  try {
    const pause = () => sleep(3000, {});
    await checksDuring(pause());
    const quiet = await checksDuring(pause());
    const screens = await timeScreens(
      `http://${running.env.TOLLGATE_ADMIN_ADDR}/console/#/${app}`,
      ADMIN,
      checksDuring,
    );
    // The first sign-in started the day's reindex.
    const reindex = await checksDuring(
      timed(async () => {
        while ((await client.hget(REINDEX_KEY, 'state')) !== 'done') await sleep(200);
      }),
    );
    const change = await checksDuring(command('plans', 'set', 'pro', '--limit', '2M/s', '--limit', '2MM/month'));
    const month = await checksDuring(
      command('usage', '--csv', '--from', isoDay(dayOf(now) - 31), '--to', isoDay(dayOf(now) - 1)),
    );
    console.log(
      [
        `${rig.setting} ${ACCOUNTS.toLocaleString('en')} accounts.\n`,
        '| Work | Takes | p99 of Checks meanwhile | Slowest Check |\n|---|---|---|---|',
        `| None | | ${quiet.checks} |`,
        ...screens.map(({ name, seconds, checks }) => `| ${name} | ${seconds} s | ${checks} |`),
        `| The rest of the daily reindex | ${reindex.seconds} s | ${reindex.checks} |`,
        `| A change to their plan | ${change.seconds} s | ${change.checks} |`,
        `| A month's CSV, ${Math.round(month.bytes / 1e6)} MB, in a process of ${Math.round(month.megabytes)} MB | ${month.seconds} s | ${month.checks} |`,
        `\nRedis takes ${perAccount} bytes for an account with one token, and ${perYear} for a year of that token's history.`,
      ].join('\n'),
    );
  } finally {
    await running.stop();
  }
});
