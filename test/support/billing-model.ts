// Plans, accounts and tokens against a model in plain objects, with commands that race and commands that are killed.

import { setImmediate as tick } from 'node:timers/promises';
import fc from 'fast-check';
import { expect } from 'vitest';
import { parseAccount } from '../../src/core/account/account.ts';
import { parsePlan } from '../../src/core/account/plan.ts';
import { Gate } from '../../src/core/gate/gate.ts';
import { parseToken, stamp } from '../../src/core/token/document.ts';
import { fingerprintOf } from '../../src/core/token/fingerprint.ts';
import { withSuspension } from '../../src/core/token/revise.ts';
import { rotated } from '../../src/core/token/rotation.ts';
import { InputError, NotFound } from '../../src/input/input-error.ts';
import { loadSettings } from '../../src/settings/settings.ts';
import { Ledger } from '../../src/store/ledger.ts';
import { openStores } from '../../src/store/stores.ts';
import { scratchFile } from './resources.ts';
import { SEED } from './versions.ts';

const PROFILE =
  'routes:\n- { name: free, path: /0, cost: 0 }\n- { name: one, path: /1 }\n- { name: three, path: /3, cost: 3 }\n';
const [PLANS, ACCOUNTS, SECRETS] = [
  ['free', 'pro'],
  ['acme', 'beta'],
  ['a', 'b'],
];
const planId = fc.constantFrom(...PLANS);
const accountId = fc.constantFrom(...ACCOUNTS);
/** An index into the secrets that exist by then, rotated ones included. */
const which = fc.nat(20);
const site = fc.constantFrom('a.example', 'a.example', 'b.example');
const of = (kind, fields, weight = 1) => ({ weight, arbitrary: fc.record({ kind: fc.constant(kind), ...fields }) });

const command = fc.oneof(
  of('setPlan', { plan: planId, limit: fc.nat(25), site }, 3),
  of('deletePlan', { plan: planId }),
  of('setAccount', { account: accountId, plan: planId }, 3),
  of('suspendAccount', { account: accountId, suspended: fc.constantFrom(true, false, false) }),
  of('deleteAccount', { account: accountId }),
  of('put', { which, account: fc.option(accountId, { freq: 3 }), limit: fc.nat(15) }, 5),
  of('move', { which, account: fc.option(accountId, { freq: 3 }) }, 2),
  of('rotate', { which, grace: fc.constantFrom(0, 0, 3600) }, 2),
  of('suspend', { which, suspended: fc.constantFrom(true, false, false) }),
  of('revoke', { which }, 2),
);
const pace = fc.record({
  killedAt: fc.option(fc.nat(14), { freq: 2 }),
  delays: fc.array(fc.nat(25), { minLength: 7, maxLength: 7 }),
});
const request = fc.record({ cost: fc.constantFrom(0, 1, 1, 3), site, replica: fc.nat(1) });
const round = fc.record({ commands: fc.array(fc.tuple(command, pace), { minLength: 1, maxLength: 3 }), request });

const holderIn = (world, secret) =>
  world.tokens.find(({ secrets, first }) => secrets.includes(secret) || first === secret);
const tokenIn = (world, secret) => world.tokens.find(({ secrets }) => secrets.includes(secret));

function moveIn(world, token, account) {
  if (token.account === account) return true;
  if (token.secrets.length > 1 || (account && !world.accounts[account])) return false;
  return Object.assign(token, { account, first: token.secrets[0] });
}

/** Each changes the model, and returns whether it succeeds. */
const MODEL = {
  setPlan: (world, { plan, limit, site }) => Object.assign(world.plans, { [plan]: { limit, site } }),
  deletePlan: ({ plans, accounts }, { plan }) =>
    plans[plan] && !Object.values(accounts).some((each) => each.plan === plan) && delete plans[plan],
  setAccount: ({ plans, accounts }, { account, plan }) =>
    plans[plan] && Object.assign(accounts, { [account]: { suspended: false, used: 0, ...accounts[account], plan } }),
  suspendAccount: ({ accounts }, { account, suspended }) =>
    accounts[account] && Object.assign(accounts[account], { suspended }),
  deleteAccount(world, { account }) {
    world.tokens = world.tokens.filter((token) => token.account !== account);
    return world.accounts[account] && delete world.accounts[account];
  },
  put(world, { secret, account, limit }) {
    const token = tokenIn(world, secret);
    if (token) return moveIn(world, token, account ?? token.account) && Object.assign(token, { limit });
    if (holderIn(world, secret) || (account && !world.accounts[account])) return false;
    return world.tokens.push({ secrets: [secret], first: secret, account, limit, suspended: false, used: 0 });
  },
  move: (world, { secret, account }) => tokenIn(world, secret) && moveIn(world, tokenIn(world, secret), account),
  rotate(world, { secret, fresh, grace }) {
    const token = tokenIn(world, secret);
    return token && Object.assign(token, { secrets: [fresh, ...(grace ? token.secrets : [])] });
  },
  suspend: (world, { secret, suspended }) =>
    tokenIn(world, secret) && Object.assign(tokenIn(world, secret), { suspended }),
  revoke: (world, { secret }) =>
    tokenIn(world, secret) && world.tokens.splice(world.tokens.indexOf(tokenIn(world, secret)), 1),
};

const edit = ({ store }, secret, revise) => store.edit(fingerprintOf(secret), revise);
const REAL = {
  setPlan: ({ plans }, { plan: id, limit, site }) =>
    plans.set('shop', id, () => parsePlan({ app: 'shop', id, requests_limit: limit, http_referrers: site })),
  deletePlan: ({ plans }, { plan }) => plans.delete('shop', plan),
  setAccount: ({ accounts }, { account: id, plan }) =>
    accounts.change('shop', id, (before) => parseAccount({ ...before, app: 'shop', id, plan })),
  suspendAccount: ({ accounts }, { account, suspended }) => accounts.update('shop', account, { suspended }),
  deleteAccount: ({ accounts }, { account }) => accounts.delete('shop', account),
  put: ({ store }, { secret, account, limit }) =>
    store.put(parseToken({ uuid: secret, app_uuid: 'shop', account, metadata: { requests_limit: limit } })),
  move: (stores, { secret, account }) => edit(stores, secret, (token) => stamp({ ...token, account }, token)),
  rotate: (stores, { secret, fresh, grace }) =>
    edit(stores, secret, (token) => rotated(token, fingerprintOf(fresh), grace, Math.floor(Date.now() / 1000))),
  suspend: (stores, { secret, suspended }) => edit(stores, secret, withSuspension(suspended)),
  revoke: ({ store }, { secret }) => store.revoke(fingerprintOf(secret), 'shop'),
};

function expectedOutcome(world, secret, { cost, site }) {
  const token = tokenIn(world, secret);
  if (!token) return 'token_unknown';
  const account = world.accounts[token.account];
  const plan = world.plans[account?.plan];
  if (token.suspended || account?.suspended) return 'suspended';
  if (plan && plan.site !== site) return 'referrer_denied';
  if (cost > 0 && (token.used + cost > token.limit || (plan && account.used + cost > plan.limit)))
    return 'limit_exceeded';
  token.used += cost;
  if (account) account.used += cost;
  return 'ok';
}

/** A client whose calls wait their turn, and which dies for good at one of them, as its process would. */
function paced(client, { killedAt, delays }, fate) {
  let calls = 0;
  return new Proxy(client, {
    get(target, name) {
      if (!['time', 'hgetall', 'hmget', 'evalsha'].includes(name))
        return typeof target[name] === 'function' ? target[name].bind(target) : target[name];
      return async (...args) => {
        for (let turns = delays[calls % delays.length]; turns > 0; turns--) await tick();
        fate.isKilled ||= calls++ === killedAt;
        if (fate.isKilled) throw new Error('killed');
        return target[name](...args);
      };
    },
  });
}

const orders = (items) =>
  items.length === 0
    ? [[]]
    : items.flatMap((item) => orders(items.filter((other) => other !== item)).map((rest) => [item, ...rest]));

/** Every world that some order of these commands leads to. One that was killed may or may not have happened. */
function possibleWorlds(world, runs) {
  const applied = (before, { step, isKilled, succeeded }) => {
    const after = structuredClone(before);
    const succeeds = Boolean(MODEL[step.kind](after, step));
    return isKilled ? [before, succeeds ? after : before] : succeeds === succeeded ? [succeeds ? after : before] : [];
  };
  return orders(runs).flatMap((order) =>
    order.reduce((worlds, run) => worlds.flatMap((each) => applied(each, run)), [world]),
  );
}

const viewOfModel = (world, secrets) => ({
  plans: PLANS.map((id) => world.plans[id]),
  accounts: ACCOUNTS.map(
    (id) => world.accounts[id] && [world.accounts[id].plan, world.accounts[id].suspended, world.accounts[id].used],
  ),
  tokens: secrets.map((secret) => {
    const token = holderIn(world, secret);
    return (
      token && [
        token.secrets.map((each) => fingerprintOf(each)),
        token.account,
        token.limit,
        token.suspended,
        token.used,
      ]
    );
  }),
});

async function viewOfStore({ plans, accounts, store }, secrets) {
  const each = (ids, read, show) => Promise.all(ids.map((id) => read(id).then((found) => found && show(found))));
  const usedBy = (counters, per) => counters.find((counter) => counter.per === per)?.used ?? 0;
  return {
    plans: await each(
      PLANS,
      (id) => plans.get('shop', id),
      ({ document }) => ({ limit: +document.requests_limit, site: document.http_referrers[0] }),
    ),
    accounts: await each(
      ACCOUNTS,
      (id) => accounts.get('shop', id),
      ({ membership: { account }, counters }) => [account.plan, account.suspended, usedBy(counters, 'account')],
    ),
    tokens: await each(
      secrets,
      (secret) => store.holderOf(fingerprintOf(secret)),
      ({ document: { uuid, rotation, account = null, metadata, suspended = false }, counters }) => [
        [uuid, ...(rotation?.previous ?? [])].map(({ id }) => id),
        account,
        +metadata.requests_limit,
        suspended,
        usedBy(counters, undefined),
      ],
    ),
  };
}

/** Resolves to how often each outcome of a request came, and how many commands were killed. */
export async function playBillingModel(client, numRuns) {
  const settings = loadSettings({ TOLLGATE_PROFILE: scratchFile('costs.yaml', PROFILE) });
  const seen = { killed: 0 };
  let games = 0;

  async function play(rounds) {
    const prefix = `game-${games++}:`;
    const stores = openStores(client, prefix);
    const gates = [0, 1].map(
      () => new Gate(new Ledger(client, { prefix, timeoutMs: 10_000, historyDays: 9 }), settings),
    );
    const secrets = [...SECRETS];
    const admitted = { requests: 0, units: 0 };
    let world = { plans: {}, accounts: {}, tokens: [] };

    async function ask(secret, { cost, site, replica }) {
      const headers = new Map([
        ['authorization', `Bearer ${secret}`],
        ['referer', `https://${site}/`],
      ]);
      const { refusal } = await gates[replica].decide({
        method: 'GET',
        target: `/${cost}`,
        headers,
        body: Buffer.alloc(0),
      });
      return refusal?.cause ?? refusal?.reason ?? 'ok';
    }

    async function run([given, pace]) {
      // Mostly a secret that works. A rotation's own secret is new, and nobody else knows it while it is made.
      const known = [...SECRETS, ...world.tokens.flatMap((token) => [token.first, ...token.secrets, token.secrets[0]])];
      const step = { ...given, secret: known[given.which % known.length], fresh: `secret-${secrets.length}` };
      if (step.kind === 'rotate') secrets.push(step.fresh);
      const fate = { step, isKilled: false, succeeded: false };
      try {
        fate.succeeded = Boolean(await REAL[step.kind](openStores(paced(client, pace, fate), prefix), step));
      } catch (error) {
        if (!fate.isKilled && !(error instanceof InputError || error instanceof NotFound)) throw error;
      }
      seen.killed += fate.isKilled;
      // Its answer stands, even if it died while tidying up.
      return { ...fate, isKilled: fate.isKilled && !fate.succeeded };
    }

    const setUp = [
      { kind: 'setPlan', plan: 'pro', limit: 20, site: 'a.example' },
      { kind: 'setAccount', account: 'acme', plan: 'pro' },
    ];
    const opening = setUp.map((step) => ({
      commands: [[step, { killedAt: null, delays: [0] }]],
      request: rounds[0].request,
    }));
    for (const { commands, request } of [...opening, ...rounds]) {
      const runs = await Promise.all(commands.map(run));
      const view = await viewOfStore(stores, secrets);
      const candidates = possibleWorlds(world, runs);
      expect(
        candidates.map((each) => viewOfModel(each, secrets)),
        JSON.stringify(runs),
      ).toContainEqual(view);
      world = candidates.find((each) => JSON.stringify(viewOfModel(each, secrets)) === JSON.stringify(view));

      // Only a change that was killed may be unfinished, and repeating it is all that it takes.
      for (const { document, isSpread } of await stores.plans.list('shop')) {
        if (isSpread) continue;
        expect(runs.some(({ step, isKilled }) => isKilled && step.kind === 'setPlan')).toBe(true);
        await stores.plans.set('shop', document.id, (before) => before);
      }
      for (const secret of secrets) {
        const expected = [0, 1].map(() => expectedOutcome(world, secret, request));
        const outcomes = await Promise.all([request.replica, 0].map((replica) => ask(secret, { ...request, replica })));
        expect(outcomes.sort()).toEqual(expected.sort());
        for (const outcome of outcomes) seen[outcome] = (seen[outcome] ?? 0) + 1;
        admitted.requests += outcomes.filter((outcome) => outcome === 'ok').length;
        admitted.units += outcomes.filter((outcome) => outcome === 'ok').length * request.cost;
      }
    }

    const days = (await collected(stores.history.read({}))).flatMap((history) => history.days);
    const sum = (key) => days.reduce((total, tally) => total + tally[key], 0);
    expect({ requests: sum('requests'), units: sum('units') }).toEqual(admitted);
    expect((await stores.store.listAll()).map(({ document }) => document.uuid.id).sort()).toEqual(
      world.tokens.map(({ secrets }) => fingerprintOf(secrets[0])).sort(),
    );
  }

  await fc.assert(fc.asyncProperty(fc.array(round, { minLength: 15, maxLength: 30 }), play), {
    seed: SEED,
    numRuns,
    endOnFailure: true,
  });
  return seen;
}

export async function collected(pages) {
  const items = [];
  for await (const page of pages) items.push(...page);
  return items;
}
