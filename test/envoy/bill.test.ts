// The bill, grants and metadata as the CLI and the admin API give them.

import { parse } from 'csv-parse/sync';
import { expect, it } from 'vitest';
import { repeat } from '../support/client.ts';
import { describedApi } from '../support/described-api.ts';
import { withoutTrail } from '../support/redis.ts';
import { scratchFile } from '../support/resources.ts';
import { SETTLING } from '../support/settled-bill.ts';
import { GOD, useStack } from '../support/stack.ts';

const stack = useStack({ ...SETTLING, replicas: 1 });
const api = (line, ...rest) => describedApi(stack)(line.replace(' ', ' /v2/default/'), ...rest);
async function cli(words, ...more) {
  const { code, stdout, stderr } = await stack.cli([...words.split(' '), ...more]);
  expect(code, stderr).toBe(0);
  return stdout;
}
const NAME = '=cmd|"a",\n;@b';

it('goes from a plan to a CSV in which names and metadata stay text, and through a backup', async () => {
  await cli('plans set pro --included 3/month --limit 9/month --limit exports:4/day --meta price=price_1');
  await cli('accounts create acme --plan pro --meta email=+ops@acme.example --meta gone=soon --name', NAME);
  await cli('accounts update acme --meta gone= --meta stripe==1+1');
  expect(await cli('accounts grant acme 2 --note', 'outage\x1b[31m')).toMatch(
    /units +2 +0 +active .* outage\S+\[31m\n$/,
  );
  const { secret } = (await api('POST tokens', { account: 'acme' })).json;
  const ask = (path) => stack.send(path, { headers: { 'x-api-key': secret } });
  await ask('/');
  expect((await ask('/.tollgate/usage')).json).toMatchObject({
    limits: [
      { limit: 9, used: 1, remaining: 10 },
      { meter: 'exports', remaining: 4 },
    ],
    allowances: [{ meter: 'units', included: 3, used: 1, remaining: 2 }],
    grants: [{ meter: 'units', amount: 2, remaining: 2 }],
  });
  expect((await repeat(3, 1, () => ask('/export'))).at(-1).json.message).toContain('4 exports per day');
  await ask('/');

  const csv = await cli('bill --csv --meta stripe --meta email --meta price');
  const [heading, ...rows] = parse(csv);
  expect(heading.join()).toBe('app,account,name,plan,from,to,meter,used,included,granted,over,stripe,email,price');
  expect(rows.map((row) => row.toSpliced(4, 2).join(' '))).toEqual([
    `default acme '=cmd|"a",\\u000a;'@b pro units 6 3 2 1 '=1+1 '+ops@acme.example price_1`,
    `default acme '=cmd|"a",\\u000a;'@b pro exports 4  0 0 '=1+1 '+ops@acme.example price_1`,
  ]);
  expect((await api('GET bill?format=csv&meta=stripe,email,price')).text).toBe(csv);
  const { data } = (await api('GET bill')).json;
  expect([data, data[0].name, data[0].metadata]).toEqual([
    JSON.parse(await cli('bill --json')),
    NAME,
    { email: '+ops@acme.example', stripe: '=1+1' },
  ]);
  expect((await api('GET usage')).json.data).toMatchObject([{ requests: 4, units: 6, meters: { exports: 4 } }]);
  expect((await api('GET usage?meter=exports')).json.data).toMatchObject([{ units: 4 }]);

  const backup = await cli('tokens export');
  await stack.client.flushall();
  await cli('tokens import', scratchFile('backup.jsonl', backup));
  expect([withoutTrail(await cli('tokens export')), (await api('GET bill')).json.data]).toEqual([
    withoutTrail(backup),
    data,
  ]);
  expect((await ask('/export')).outcome).toBe('429 limit_exceeded');
});

it('a grant is made once under an Idempotency-Key, and an account can be sent back as it was read', async () => {
  await api('PUT plans/prepaid', { requests_limit: ['0/month'] });
  await api('POST accounts', { id: 'beta', plan: 'prepaid', included: ['1/month'], metadata: { a: 1 } });
  const grant = (body) => api('POST accounts/beta/grants', body, GOD, { 'idempotency-key': 'order-1' });
  const replies = [await grant({ amount: '10K' }), await grant({ amount: 10_000 }), await grant({ amount: 5 })];
  expect(replies.map(({ status }) => status)).toEqual([201, 200, 409]);
  const account = (await api('GET accounts/beta')).json;
  expect([account.usage[0].remaining, (await api('PATCH accounts/beta', account)).json]).toEqual([10_000, account]);
  await api(`DELETE accounts/beta/grants/${replies[0].json.id}`);
  expect((await api('GET accounts/beta/grants')).json.data).toMatchObject([{ state: 'lapsed' }]);
  expect((await api('POST accounts/beta/reset')).json.usage[0].remaining).toBe(0);
});

const manyKeys = (count, value) => Object.fromEntries(Array.from({ length: count }, (_, i) => [`k${i}`, value]));

it.each([
  ['PATCH accounts/beta', { metadata: manyKeys(33, 'v') }, 'at most 32 keys'],
  ['PATCH accounts/beta', { metadata: manyKeys(9, 'v'.repeat(500)) }, 'at most 4 KiB'],
  ['PATCH accounts/beta', { metadata: { a: 'v'.repeat(513) } }, 'at most 512'],
  ['PATCH accounts/beta', '{"metadata":{"__proto__":"x"}}', 'start with a letter'],
  ['PATCH accounts/beta', { metadata: { a: { b: 1 } } }, 'must be text'],
  ['PATCH plans/prepaid', { included: ['100K'] }, 'must be for a month'],
  ['PATCH plans/prepaid', { requests_limit: ['a b:1/day'] }, "no meter's name"],
  ['PATCH plans/prepaid', { visitor_limits: ['exports:1/day'] }, 'names a meter'],
  ['POST accounts/beta/grants', { amount: 0 }, 'above 0'],
  ['POST accounts/beta/grants', { amount: '1.5K' }, 'whole number'],
  ['POST accounts/beta/grants', { amount: 1, expires: '2020-01-01' }, 'in the past'],
  ['POST accounts/beta/grants', { amount: 1, expires: 1_900_000_000 }, 'must be a date'],
  ['POST accounts/nobody/grants', { amount: 1 }, 'no account'],
  ['GET bill?account=nobody', undefined, 'no account'],
  ['GET bill?period=2026-13', undefined, 'is not a period'],
  ['GET bill?period=2999-01', undefined, 'has not begun'],
  ['GET bill?format=csv&meta=name', undefined, 'own columns'],
])('%s refuses bad input %#', async (line, body, words) => {
  expect((await api(line, body)).json.message).toContain(words);
});
