// Plans, accounts and tokens as plain objects, and the same read out of a real store.

import { fingerprintOf } from '../../../src/core/token/fingerprint.ts';
import { idOf } from '../../../src/core/token/rotation.ts';

// These ids spell parts of our keys, a hash tag and a percent escape.
export const APP = 's{h}op%7D:';
export const PLANS = ['free', 'pro|2024.a+b@c'];
export const ACCOUNTS = ['acme', 'x:token:sha256:a'];

/** `retired` has the id of the token that each secret was rotated away from. */
export const emptyWorld = () => ({ plans: {}, accounts: {}, tokens: [], retired: {} });

/** The token that a secret works for. */
export const tokenIn = (world, secret) => world.tokens.find(({ secrets }) => secrets.includes(secret));

const holderIn = (world, secret) => tokenIn(world, secret) ?? world.tokens.find(({ id }) => id === secret);

/** The token that a command means by any secret that it has had. */
export const namedIn = (world, secret) => holderIn(world, secret) ?? holderIn(world, world.retired[secret]);

/** What two worlds must agree on. A rotation that is killed may leave a note behind, so those are left out. */
export const viewOf = ({ plans, accounts, tokens }) => ({
  plans: PLANS.map((id) => plans[id] && [plans[id].limit, plans[id].site]),
  accounts: ACCOUNTS.map((id) => accounts[id] && [accounts[id].plan, accounts[id].suspended, accounts[id].used]),
  tokens: tokens
    .map(({ id, secrets, account, limit, suspended, used }) => [id, secrets, account, limit, suspended, used])
    .sort(([a], [b]) => a.localeCompare(b)),
});

export async function readWorld({ plans, accounts, tokens }, secrets) {
  const secretOf = Object.fromEntries(secrets.map((secret) => [fingerprintOf(secret), secret]));
  const usedBy = (counters, per) => counters.find((counter) => counter.per === per)?.used ?? 0;
  const each = async (ids, read, show) => {
    const found = await Promise.all(ids.map(read));
    return Object.fromEntries(ids.flatMap((id, i) => (found[i] ? [[id, show(found[i])]] : [])));
  };
  const named = await each(
    secrets,
    (secret) => tokens.find(fingerprintOf(secret)),
    ({ document, counters }) => ({
      id: secretOf[idOf(document)],
      secrets: [document.uuid, ...(document.rotation?.previous ?? [])].map(({ id }) => secretOf[id]),
      account: document.account ?? null,
      limit: +document.metadata.requests_limit,
      suspended: document.suspended ?? false,
      used: usedBy(counters, undefined),
    }),
  );
  return {
    plans: await each(
      PLANS,
      (id) => plans.get(APP, id),
      ({ document }) => ({ limit: +document.requests_limit, site: document.http_referrers[0] }),
    ),
    accounts: await each(
      ACCOUNTS,
      (id) => accounts.get(APP, id),
      ({ membership: { account }, counters }) => ({
        plan: account.plan,
        suspended: account.suspended,
        used: usedBy(counters, 'account'),
      }),
    ),
    tokens: [...new Map(Object.values(named).map((token) => [token.id, token])).values()],
    retired: await each(
      secrets,
      (secret) => tokens.retired.get(fingerprintOf(secret)),
      ({ token }) => secretOf[token],
    ),
  };
}

export async function collected(pages) {
  const items = [];
  for await (const page of pages) items.push(...page);
  return items;
}

/** The sums of all history: what an invoice would be made from. */
export async function billed({ history }) {
  const days = (await collected(history.read({}))).flatMap((each) => each.days);
  const sum = (key) => days.reduce((total, tally) => total + tally[key], 0);
  return { requests: sum('requests'), units: sum('units') };
}
