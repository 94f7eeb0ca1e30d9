// `npm run bench`. The method is in docs/performance.md. Needs Linux and wrk.
import assert from 'node:assert/strict';
import { writeFileSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { parseArgs } from 'node:util';
import { formatAddress } from '../dist/input/address.js';
import { openStores } from '../dist/store/stores.js';
import { startFloor, startNoFilter, startRatelimit, startTollgate } from './contenders.js';
import { measureFilter } from './filter.js';
import { atFixedRate, saturate } from './load.js';
import { cpuMicroseconds, peakMegabytes } from './process-stats.js';
import { chart, markdown, median, percentile } from './report.js';
import { withRig } from './rig.js';
import { saveTokens, WORKLOADS } from './workloads.js';

const text = (fallback = undefined) => ({ type: 'string', default: fallback });
const { values: flags } = parseArgs({
  options: { rounds: text('11'), seconds: text('1'), only: text(''), chart: text() },
});
const [rounds, seconds] = [Number(flags.rounds), Number(flags.seconds)];
assert(rounds >= 1 && rounds <= 99 && seconds >= 1 && seconds <= 600, '--rounds takes 1 to 99, and --seconds 1 to 600');

const CONTENDERS = {
  'no filter': startNoFilter,
  floor: startFloor,
  ratelimit: startRatelimit,
  Tollgate: startTollgate,
};
const MAIN = '1,000 tokens';
/** These are compared with the main workload, and so take turns with it. */
const BESIDE_MAIN = ['1,000 accounts', '100,000 tokens'];
const WARM_UP_MS = 5000;
const UNCOUNTED_ROUNDS = 2;

function contendersIn(workload) {
  const peers = workload === MAIN ? ['no filter', 'floor', 'ratelimit'] : /token/.test(workload) ? ['ratelimit'] : [];
  return [...peers.filter((name) => name !== 'ratelimit' || process.env.RATELIMIT_BIN), 'Tollgate'];
}

/** One turn at full load, with each process's CPU time for a request. */
async function takeTurn(each, redis) {
  const { address, service, envoy } = each.running;
  const before = [service, redis, envoy].map(cpuMicroseconds);
  const { requests, seconds: took } = await saturate(address, WORKLOADS[each.workload], seconds, each.sent);
  const [serviceCpu, redisCpu, envoyCpu] = [service, redis, envoy].map(
    (child, i) => (cpuMicroseconds(child) - before[i]) / Math.max(1, requests),
  );
  if (requests === 0) console.error(`Nothing came back in one turn of ${each.contender}. It counts as a rate of 0.`);
  each.sent += requests;
  // Lets what wrk left in flight end before the next turn.
  await sleep(100 * WORKLOADS[each.workload].stretch);
  return {
    rate: requests / took,
    service: serviceCpu,
    redis: /ratelimit|Tollgate/.test(each.contender) ? redisCpu : 0,
    envoy: envoyCpu,
  };
}

/** A contender that did not do its job must not be timed. */
async function checkWork({ running, workload, contender }, client) {
  const { secret, referer, index, status, isFiltered } = WORKLOADS[workload];
  const headers = { 'apisearch-token-id': secret.replace('%d', 0), referer: referer.replace('%d', 0) };
  const reply = await fetch(`http://${formatAddress(running.address)}/v1/shop/indices/${index}`, { headers });
  assert.equal(reply.status, status);
  assert.equal((await reply.text()).includes('"cost"'), status === 200 && !isFiltered);
  if (contender === 'Tollgate' && status !== 401) assert(reply.headers.has('ratelimit-remaining'));
  if (contender === 'ratelimit') assert((await client.keys('api_day_*')).length > 0);
}

async function warmUp(each, redis) {
  const { tokens, status } = WORKLOADS[each.workload];
  const isCaching = () => each.contender === 'Tollgate' && status !== 401 && each.sent < tokens;
  const until = performance.now() + WARM_UP_MS;
  while (performance.now() < until || isCaching()) await takeTurn(each, redis);
}

/** Returns the rate, which is half of ratelimit's top rate, or of Tollgate's if there is no ratelimit. */
async function measureLatency(cases) {
  const reference = cases.find(({ contender }) => contender === 'ratelimit') ?? cases.at(-1);
  const fixedRate = Math.round(median(reference.samples.map(({ rate }) => rate)) / 2);
  for (let round = 0; round < rounds; round++) {
    for (const each of cases) {
      const latencies = await atFixedRate(each.running.address, WORKLOADS[MAIN], fixedRate, seconds);
      each.paced = [...(each.paced ?? []), { p50: median(latencies), p99: percentile(latencies, 0.99) }];
    }
  }
  return fixedRate;
}

/** The cases of a heat take short turns, so that they meet the same machine and none idles long enough to go cold. */
async function runHeat(workloads, bench, redis, client) {
  console.error(`Measuring ${workloads.join(' and ')}`);
  const cases = workloads.flatMap((workload) =>
    contendersIn(workload).map((contender) => ({ workload, contender, samples: [], sent: 0 })),
  );
  for (const workload of workloads) await saveTokens(openStores(client, ''), WORKLOADS[workload]);
  try {
    // Each case has processes of its own, so that its memory is its own. The longest warm-up goes first.
    for (const each of cases.toReversed()) {
      each.running = await CONTENDERS[each.contender](bench);
      await checkWork(each, client);
      await warmUp(each, redis);
    }
    const { stretch } = WORKLOADS[workloads[0]];
    const counted = Math.min(rounds, Math.max(3, Math.round(rounds / stretch)));
    for (let round = cases.length > 1 ? -UNCOUNTED_ROUNDS : 0; round < counted; round++) {
      for (const each of cases) {
        const sample = await takeTurn(each, redis);
        if (round >= 0) each.samples.push(sample);
      }
    }
    const main = cases.filter(({ workload }) => workload === MAIN);
    const fixedRate = main.length > 0 ? await measureLatency(main) : undefined;
    for (const each of cases) each.megabytes = peakMegabytes(each.running.service);
    return { cases, fixedRate };
  } finally {
    for (const { running } of cases) await running?.stop();
  }
}

async function measure(bench, redis, client) {
  const chosen = Object.keys(WORKLOADS).filter((name) => name !== MAIN && new RegExp(flags.only).test(name));
  const heats = [
    [MAIN, ...chosen.filter((name) => BESIDE_MAIN.includes(name))],
    ...chosen.filter((name) => !BESIDE_MAIN.includes(name)).map((name) => [name]),
  ];
  const results = [];
  for (const workloads of heats) results.push(await runHeat(workloads, bench, redis, client));
  return {
    cases: results.flatMap(({ cases }) => cases),
    fixedRate: results[0].fixedRate,
    filter: measureFilter(rounds),
  };
}

if (!process.env.RATELIMIT_BIN) console.error('RATELIMIT_BIN is not set, so envoyproxy/ratelimit is left out.');
await withRig(async ({ bench, redis, client, setting }) => {
  const method = `Medians of ${rounds} rounds of ${seconds} s, with their range.`;
  const run = { setting: `${setting} ${method}`, ...(await measure(bench, redis, client)) };
  console.log(markdown(run));
  if (flags.chart) writeFileSync(flags.chart, chart(run));
});
