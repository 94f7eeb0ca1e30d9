import fc from 'fast-check';
import { expect, it } from 'vitest';
import { windowEnd } from '../../src/core/token/window.ts';
import { projectFile } from '../support/resources.ts';
import { useStore } from '../support/use-store.ts';
import { SEED } from '../support/versions.ts';

const redis = useStore();
const UNITS = ['s', 'i', 'h', 'd', 'm', 'y'];
const seconds = (iso) => Date.parse(iso) / 1000;

// The real script in real Redis. Only its view of TIME is replaced, by a local that shadows the `redis` global.
const SCRIPT = projectFile('src/store/spend.lua').replace(
  '\n',
  `
  local real = redis
  local redis = { call = function(name, ...)
    if name == 'TIME' then return { ARGV[#ARGV], '999999' } end
    return real.call(name, ...)
  end }
  `,
);

let keys = 0;
async function newToken() {
  const key = `token-${keys++}`;
  await redis.client.hset(key, 'revision', 'r');
  return async (limits, now, deadline = 1e15) =>
    (await redis.client.eval(SCRIPT, 1, key, deadline, 'r', 1, limits, now))[1];
}

async function endsAt(now) {
  const [, ...counters] = await (await newToken())(UNITS.map((unit) => `${unit}=1`).join(' '), now);
  return counters.filter((_, i) => i % 2 === 1);
}

it("the windows end where the plugin's own tests put them", async () => {
  const now = seconds('2019-03-11T12:34:57Z');
  const toApril = seconds('2019-04-01T00:00:00Z') - now;
  expect((await endsAt(now)).map((end) => end - now)).toEqual([1, 3, 1503, 41_103, toApril, 25_529_103]);
});

it.each([
  ['s', '2019-03-11T12:34:57Z', '2019-03-11T12:34:58Z'],
  ['i', '2019-03-11T12:34:00Z', '2019-03-11T12:35:00Z'],
  ['h', '2019-03-11T23:00:00Z', '2019-03-12T00:00:00Z'],
  ['d', '2028-02-28T00:00:00Z', '2028-02-29T00:00:00Z'],
  ['m', '2027-01-01T00:00:00Z', '2027-02-01T00:00:00Z'],
  ['m', '2027-02-01T00:00:00Z', '2027-03-01T00:00:00Z'],
  ['m', '2028-02-01T00:00:00Z', '2028-03-01T00:00:00Z'],
  ['m', '2100-02-01T00:00:00Z', '2100-03-01T00:00:00Z'],
  ['m', '2027-04-01T00:00:00Z', '2027-05-01T00:00:00Z'],
  ['m', '2026-12-01T00:00:00Z', '2027-01-01T00:00:00Z'],
  ['y', '2028-01-01T00:00:00Z', '2029-01-01T00:00:00Z'],
])('a /%s window spent at %s opens at %s, and not a moment before', async (unit, start, end) => {
  const spend = await newToken();
  const granted = async (now) => (await spend(`${unit}=1`, now))[0];
  expect([await granted(seconds(start)), await granted(seconds(end) - 1), await granted(seconds(end))]).toEqual([
    1, 0, 1,
  ]);
});

it("the script's calendar agrees with JavaScript's at any time, and around every turn of a month", async () => {
  const nearTurn = fc
    .tuple(fc.nat(12 * 450), fc.constantFrom(-1, 0, 1))
    .map(([month, off]) => Date.UTC(1971, month) / 1000 + off);
  await fc.assert(
    fc.asyncProperty(fc.oneof(nearTurn, fc.nat(2 ** 31 - 1)), async (now) => {
      expect(await endsAt(now)).toEqual(UNITS.map((unit) => windowEnd(unit, now)));
    }),
    { seed: SEED, numRuns: 1000 },
  );
});

it('a lifetime quota never opens, and a clock set back refills nothing', async () => {
  const [life, day] = [await newToken(), await newToken()];
  await life('life=1', 1e9);
  await day('d=1', 1e9);
  expect([(await life('life=1', 4e9))[0], (await day('d=1', 1e9 - 200_000))[0]]).toEqual([0, 0]);
});

it('a call that runs after its deadline spends nothing', async () => {
  const spend = await newToken();
  expect(await spend('life=5', 1e9, 1e12 + 998)).toBeUndefined();
  expect(await spend('life=5', 1e9, 1e12 + 999)).toEqual([1, 0, 0]);
});

it("a token's storage does not grow with time", async () => {
  const spend = await newToken();
  for (let year = 0; year < 50; year++) await spend('s=9 d=9 life=99', 1e9 + year * 4e7);
  expect(await redis.client.hlen(`token-${keys - 1}`)).toBe(7);
});

it('the largest counts stay exact', async () => {
  const spend = await newToken();
  await redis.client.hset(`token-${keys - 1}`, 'used:life', '999999999999998', 'resets:life', 0);
  const answers = [await spend(`life=${1e15}`, 1), await spend(`life=${1e15}`, 1), await spend(`life=${1e15}`, 1)];
  expect(answers).toEqual([
    [1, 1e15 - 2, 0],
    [1, 1e15 - 1, 0],
    [0, 1e15, 0],
  ]);
});
