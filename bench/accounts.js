// `npm run bench:accounts`: plans and history at scale. The method is in docs/performance.md. Needs Linux.
import assert from 'node:assert/strict';
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { parseArgs } from 'node:util';
import { TOLLGATE } from '../dist/cli/up/processes.js';
import { parseAccount } from '../dist/core/account/account.js';
import { dayOf, isoDay } from '../dist/core/account/history.js';
import { parsePlan } from '../dist/core/account/plan.js';
import { parseToken } from '../dist/core/token/document.js';
import { fingerprintOf } from '../dist/core/token/fingerprint.js';
import { formatAddress } from '../dist/input/address.js';
import { pagesOf } from '../dist/store/hashes.js';
import { openStores } from '../dist/store/stores.js';
import { startTollgate } from './contenders.js';
import { peakMegabytes } from './process-stats.js';
import { percentile } from './report.js';
import { withRig } from './rig.js';

const ACCOUNTS = Number(parseArgs({ options: { accounts: { type: 'string', default: '100000' } } }).values.accounts);
assert(ACCOUNTS >= 1000 && ACCOUNTS <= 1e6, '--accounts takes 1,000 to 1,000,000');
const WITH_A_YEAR = 1000;
const app = 'shop';
const secretOf = (n) => `customer-${n}-8c1f0b7e4a2d9356`;

async function forEach(count, work) {
  for (const page of pagesOf(Array.from({ length: count }, (_, n) => n))) await Promise.all(page.map(work));
}

await withRig(async ({ bench, client, setting }) => {
  const { plans, accounts, store, history } = openStores(client, '');
  const now = await store.now();
  const usedMemory = async () => Number(/used_memory:(\d+)/.exec(await client.info('memory'))[1]);
  async function bytesEach(count, work) {
    const before = await usedMemory();
    await forEach(count, work);
    return Math.round(((await usedMemory()) - before) / count);
  }
  const remember = (n, from, count) => {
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
  const counters = ['s', 'm'].map((unit) => ({ unit, used: 1234, resetsAt: now + 1 }));
  const perAccount = await bytesEach(ACCOUNTS, async (n) => {
    await accounts.change(app, `c${n}`, () => parseAccount({ app, id: `c${n}`, plan: 'pro' }), counters);
    await store.put(parseToken({ uuid: secretOf(n), app_uuid: app, account: `c${n}`, metadata: { name: 'live' } }));
  });
  const perYear = await bytesEach(WITH_A_YEAR, (n) => remember(n, 365, 365));
  await forEach(ACCOUNTS, (n) => remember(n, 31, 31));

  const running = await startTollgate(bench);
  /** One Check after another, through Envoy, until `work` ends. */
  async function checksDuring(work) {
    const latencies = [];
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
  async function command(...args) {
    const started = performance.now();
    const child = spawn(process.execPath, [TOLLGATE, ...args, '--app', app], {
      env: { REDIS_SECURITY_HOST: formatAddress(bench.redisAddress) },
      stdio: ['ignore', 'pipe', 'inherit'],
    });
    const seen = { bytes: 0, megabytes: 0 };
    // A process that has just ended has no figures any more.
    const watch = setInterval(
      () =>
        Promise.resolve({ process: child })
          .then(peakMegabytes)
          .then(
            (peak) => (seen.megabytes = peak),
            () => {},
          ),
      100,
    );
    child.stdout.on('data', ({ length }) => (seen.bytes += length));
    assert.equal((await once(child, 'close').finally(() => clearInterval(watch)))[0], 0);
    return { ...seen, seconds: ((performance.now() - started) / 1000).toFixed(1) };
  }

  try {
    const pause = () => new Promise((resolve) => setTimeout(resolve, 3000, {}));
    await checksDuring(pause());
    const quiet = await checksDuring(pause());
    const change = await checksDuring(command('plans', 'set', 'pro', '--limit', '2M/s', '--limit', '2MM/month'));
    const month = await checksDuring(
      command('usage', '--csv', '--from', isoDay(dayOf(now) - 31), '--to', isoDay(dayOf(now) - 1)),
    );
    console.log(
      [
        `${setting} ${ACCOUNTS.toLocaleString('en')} accounts.\n`,
        '| Work | Takes | p99 of Checks meanwhile | Slowest Check |\n|---|---|---|---|',
        `| None | | ${quiet.checks} |`,
        `| A change to their plan | ${change.seconds} s | ${change.checks} |`,
        `| A month's CSV, ${Math.round(month.bytes / 1e6)} MB, in a process of ${Math.round(month.megabytes)} MB | ${month.seconds} s | ${month.checks} |`,
        `\nRedis takes ${perAccount} bytes for an account with one token, and ${perYear} for a year of that token's history.`,
      ].join('\n'),
    );
  } finally {
    await running.stop();
  }
});
