// `npm run bench:trail`: what the audit trail and the refusals take of Redis's memory.

import { parseAccount } from '../src/core/account/account.ts';
import { operationsFor } from '../src/manage/operations.ts';
import { loadSettings } from '../src/settings/settings.ts';
import { ALL_AUDIT, accountRefusalsKey } from '../src/store/records/layout.ts';
import { KEPT_DAYS, MOST_LATEST, type Refused } from '../src/store/records/refusals.ts';
import { pagesOf } from '../src/store/redis/hashes.ts';
import { openStores } from '../src/store/stores.ts';
import { withRig } from './rig.ts';

const [APP, CUSTOMERS] = ['shop', 1000];
const fingerprint = `sha256:${'0'.repeat(64)}`;

await withRig(async ({ store: { client } }) => {
  const stores = openStores(client, '');
  const author = { by: 'Maria', by_token: fingerprint, via: 'console' } as const;
  const actor = { name: author.by, app: APP, isAdmin: true, mayGrant: [], author };
  const manage = operationsFor({ stores, settings: loadSettings({}), actor, record: () => {} });
  async function bytesUnder(start: string): Promise<number> {
    const keys = await stores.hashes.sortedKeys(start);
    const sizes = await Promise.all(keys.map((key) => client.memory('USAGE', key, 'SAMPLES', 0)));
    return sizes.reduce((sum: number, size) => sum + Number(size), 0);
  }

  async function liveForAYear(id: string): Promise<void> {
    await manage.accounts.create(parseAccount({ app: APP, id, name: `Customer ${id}`, plan: 'free' }));
    for (const name of ['live', 'test']) {
      const { document } = await manage.tokens.create({
        ...{ app: APP, endpoints: [] },
        apply: (blank) => ({ ...blank, account: id, metadata: { name } }),
      });
      await manage.tokens.rotate(document.uuid.id, 3600);
    }
    await manage.accounts.update(APP, id, { plan: 'pro' });
    for (let i = 0; i < 4; i++) await manage.grants.make(APP, id, { amount: '10K', note: 'outage on the 3rd' });
  }
  for (const plan of ['free', 'pro']) await manage.plans.set(APP, plan, { requests_limit: ['1M/month'] });
  for (const page of pagesOf(Array(CUSTOMERS).keys(), 50)) await Promise.all(page.map((n) => liveForAYear(`c${n}`)));
  console.log(
    `Ten changes of one customer: ${Math.round((await bytesUnder(ALL_AUDIT)) / CUSTOMERS)} bytes of the audit trail.`,
  );

  const refused: Refused = {
    ...{ time: Date.now(), reason: 'limit_exceeded', rule: 'This account has used up its limit of 1000000 per month.' },
    ...{
      api: 'shop',
      method: 'GET',
      route: 'products',
      request_id: crypto.randomUUID(),
      token: fingerprint,
      name: 'live',
    },
  };
  const days = new Map(
    Array.from({ length: 4 * KEPT_DAYS }, (_, day) => [day, { limit_exceeded: 1e7, referrer_denied: 1e7 }]),
  );
  await stores.refusals.add(accountRefusalsKey(APP, 'c0'), { days, latest: Array(5 * MOST_LATEST).fill(refused) });
  console.log(
    `A year of refusals for two reasons: ${await bytesUnder(accountRefusalsKey(APP, ''))} bytes for an account or a token.`,
  );
});
