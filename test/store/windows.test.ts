import fc from 'fast-check';
import { expect, it } from 'vitest';
import { windowAt, windowEnd } from '../../src/core/token/window.ts';
import { countersIn } from '../../src/store/records/layout.ts';
import { sourceOf } from '../../src/store/redis/script.ts';
import { repeat } from '../support/client.ts';
import { useStore } from '../support/use-store.ts';
import { SEED } from '../support/versions.ts';

const redis = useStore();
const UNITS = ['s', 'i', 'h', 'd', 'w', 'm', 'y'];
const seconds = (iso) => Date.parse(iso) / 1000;

// The real script in real Redis. Only its view of TIME is replaced, by a local that shadows the `redis` global.
const SCRIPT = sourceOf('spending/spend').replace(
  '\n',
  `
  local real = redis
  local redis = { sha1hex = real.sha1hex, acl_check_cmd = real.acl_check_cmd, call = function(name, ...)
    if name == 'TIME' then return { ARGV[#ARGV], '999999' } end
    return real.call(name, ...)
  end }
  `,
);

let keys = 0;
/** Spends one unit. The answer is how many passed, and then each limit's count and end. */
async function newToken(billingDay = 1, historyDays = 0) {
  const key = `token-${keys++}`;
  await redis.client.hset(key, 'revision', 'r');
  const named = historyDays > 0 ? [key, `${key}-history`] : [key];
  return async (limits, now, { deadline = 1e15, day = billingDay } = {}) => {
    const terms = `${day} ${limits.replace(/\w+=/g, 'token:$&')}`;
    const [, answer] = await redis.client.eval(
      SCRIPT,
      named.length,
      ...named,
      deadline,
      historyDays,
      'r',
      `${terms}|1x1@`,
      ' ',
      now,
    );
    return answer && [answer.at(-1), ...answer.slice(0, -1)];
  };
}

async function endsAt(now, billingDay = 1) {
  const [, ...counters] = await (await newToken(billingDay))(UNITS.map((unit) => `${unit}=1`).join(' '), now);
  return counters.filter((_, i) => i % 2 === 1);
}

it("the windows end where the plugin's own tests put them", async () => {
  const now = seconds('2019-03-11T12:34:57Z');
  const toApril = seconds('2019-04-01T00:00:00Z') - now;
  expect((await endsAt(now)).map((end) => end - now)).toEqual([
    1,
    3,
    1503,
    41_103,
    41_103 + 6 * 86_400,
    toApril,
    25_529_103,
  ]);
});

it.each([
  ['s', '2019-03-11T12:34:57Z', '2019-03-11T12:34:58Z'],
  ['i', '2019-03-11T12:34:00Z', '2019-03-11T12:35:00Z'],
  ['h', '2019-03-11T23:00:00Z', '2019-03-12T00:00:00Z'],
  ['d', '2028-02-28T00:00:00Z', '2028-02-29T00:00:00Z'],
  ['w', '2026-12-28T00:00:00Z', '2027-01-04T00:00:00Z'],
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
    .tuple(fc.nat(12 * 450), fc.constantFrom(-2, -1, 0, 1, 1), fc.constantFrom(-1, 0, 1))
    .map(([month, day, off]) => Date.UTC(1971, month, day) / 1000 + off);
  await fc.assert(
    fc.asyncProperty(
      fc.oneof(nearTurn, fc.nat(2 ** 31 - 1)),
      fc.constantFrom(1, 1, 2, 17, 28, 29, 30, 31),
      async (now, day) => {
        expect(await endsAt(now, day)).toEqual(UNITS.map((unit) => windowEnd(unit, now, day)));
      },
    ),
    { seed: SEED, numRuns: 1000 },
  );
});

it('a lifetime quota never opens, and a clock set back refills nothing', async () => {
  const [life, day] = [await newToken(), await newToken()];
  await life('life=1', 1e9);
  await day('d=1', 1e9);
  expect([(await life('life=1', 4e9))[0], (await day('d=1', 1e9 - 200_000))[0]]).toEqual([0, 0]);
});

it('after the clock has been ten days ahead, a short window opens in its time, and a long one gives nothing twice', async () => {
  const [second, day, month] = [await newToken(), await newToken(), await newToken()];
  const now = seconds('2027-03-25T12:00:00Z');
  const grants = async (spend, limit, offsets) => {
    const granted = [];
    for (const offset of offsets) granted.push((await spend(limit, now + offset))[0]);
    return granted;
  };
  const [ahead, tomorrow] = [10 * 86_400, 86_400];
  expect(await grants(second, 's=1', [ahead, 0, 1])).toEqual([1, 0, 1]);
  expect(await grants(day, 'd=3', [0, ahead, 1, 2, tomorrow])).toEqual([1, 1, 1, 0, 1]);
  expect(await grants(month, 'm=3', [0, 1, ahead, 2, 3, 7 * tomorrow])).toEqual([1, 1, 1, 0, 0, 1]);
});

it('whatever the clock does, no window ends further off than its length, and the twin in TypeScript agrees', async () => {
  const LONGEST = { s: 1, i: 60, h: 3600, d: 86_400, w: 7 * 86_400, m: 31 * 86_400, y: 366 * 86_400 };
  const jump = fc.oneof(
    fc.integer({ min: -90, max: 90 }),
    fc.integer({ min: -4e7, max: 4e7 }),
    fc.integer({ min: -1e6, max: 1e6 }),
  );
  const play = async (unit, jumps) => {
    const spend = await newToken();
    let now = 1.8e9;
    for (const by of jumps) {
      now += by;
      const fields = await redis.client.hgetall(`token-${keys - 1}`);
      const shown = windowAt(unit, countersIn((name) => fields[name])[0], now);
      const [, used, resetsAt] = await spend(`${unit}=3`, now);
      expect({ used, resetsAt }).toEqual(shown);
      expect(resetsAt - now).toBeLessThanOrEqual(LONGEST[unit] + (unit === 's' ? 1 : 60));
    }
  };
  await fc.assert(fc.asyncProperty(fc.constantFrom(...UNITS), fc.array(jump, { minLength: 8 }), play), {
    seed: SEED,
    numRuns: 300,
  });
});

it("visitors' counts that end in one second are not all freed in it", async () => {
  const expiries = await repeat(40, 1, async (i) => {
    await redis.client.hset(`widget-${i}`, 'revision', 'r');
    await redis.client.eval(SCRIPT, 2, `widget-${i}`, `visitors-${i}`, 1e15, 0, 'r', '1 visitor:i=9|1x1@a', ' ', 1.8e9);
    return redis.client.ttl(`visitors-${i}`);
  });
  expect([Math.min(...expiries) >= 59, new Set(expiries).size > 30]).toEqual([true, true]);
});

it('a new billing day makes no short month', async () => {
  const spend = await newToken();
  const granted = async (date, day) => (await spend('m=1', seconds(date), { day }))[0];
  await granted('2027-03-01', 1);
  const dates = ['2027-03-02', '2027-04-01', '2027-04-02', '2027-05-01', '2027-05-02'];
  expect(await repeat(5, 1, (i) => granted(dates[i], 2))).toEqual([0, 1, 0, 0, 1]);
});

it('a call that runs after its deadline spends nothing', async () => {
  const spend = await newToken();
  expect(await spend('life=5', 1e9, { deadline: 1e12 + 998 })).toBeUndefined();
  expect(await spend('life=5', 1e9, { deadline: 1e12 + 999 })).toEqual([1, 0, 0]);
});

it("a token's storage does not grow with time", async () => {
  const spend = await newToken();
  for (let year = 0; year < 50; year++) await spend('s=9 d=9 life=99', 1e9 + year * 4e7);
  expect(await redis.client.hlen(`token-${keys - 1}`)).toBe(8);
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

it.each([
  [29, ['2027-01-29', '2027-02-28', '2027-03-29']],
  [30, ['2027-01-30', '2027-02-28', '2027-03-30']],
  [31, ['2026-12-31', '2027-01-31', '2027-02-28', '2027-03-31', '2027-04-30', '2027-05-31']],
  [29, ['2028-01-29', '2028-02-29', '2028-03-29']],
  [30, ['2028-01-30', '2028-02-29', '2028-03-30']],
  [31, ['2028-01-31', '2028-02-29', '2028-03-31']],
  [29, ['2100-01-29', '2100-02-28', '2100-03-29']],
  [17, ['2026-12-17', '2027-01-17']],
])('with the billing day %i, months start on %j', async (day, [first, ...starts]) => {
  const spend = await newToken(day);
  const granted = async (now) => (await spend('m=1', now))[0];
  expect(await granted(seconds(first))).toBe(1);
  for (const start of starts)
    expect([await granted(seconds(start) - 1), await granted(seconds(start))], start).toEqual([0, 1]);
});

it('history turns at midnight UTC, keeps only its days, and expires with the last of them', async () => {
  const spend = await newToken(1, 3);
  for (const now of [0, 86_399, 86_400, 2 * 86_400, 4 * 86_400 - 1, 4 * 86_400 - 1])
    await spend('', 20_000 * 86_400 + now);
  expect(await redis.client.hgetall(`token-${keys - 1}-history`)).toEqual({
    first: '20001',
    at: String(20_004 * 86_400 - 1),
    20001: '1',
    20002: '1',
    20003: '2',
  });
  expect(await redis.client.ttl(`token-${keys - 1}-history`)).toBeCloseTo(2 * 86_400, -2);
});
