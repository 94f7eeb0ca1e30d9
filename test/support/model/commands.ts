// Each command twice: on the model, and on the real store.

import fc from 'fast-check';
import { parseAccount } from '../../../src/core/account/account.ts';
import { parsePlan } from '../../../src/core/account/plan.ts';
import { parseToken, stamp } from '../../../src/core/token/document.ts';
import { fingerprintOf } from '../../../src/core/token/fingerprint.ts';
import { withSuspension } from '../../../src/core/token/revise.ts';
import { withGraceEnded } from '../../../src/core/token/rotation.ts';
import { ACCOUNTS, APP, namedIn, PLANS, tokenIn } from './world.ts';

const planId = fc.constantFrom(...PLANS);
const accountId = fc.constantFrom(...ACCOUNTS);
/** An index into the secrets that exist by then, rotated ones included. */
const which = fc.nat(40);
export const site = fc.constantFrom('a.example', 'a.example', 'b.example');
const of = (kind, fields, weight = 1) => ({ weight, arbitrary: fc.record({ kind: fc.constant(kind), ...fields }) });

export const command = fc.oneof(
  of('setPlan', { plan: planId, limit: fc.nat(25), site }, 3),
  of('deletePlan', { plan: planId }),
  of('setAccount', { account: accountId, plan: planId }, 3),
  of('suspendAccount', { account: accountId, suspended: fc.constantFrom(true, false, false) }),
  of('deleteAccount', { account: accountId }),
  of('put', { which, account: fc.option(accountId, { freq: 3 }), limit: fc.nat(15) }, 5),
  of('move', { which, account: fc.option(accountId, { freq: 3 }) }, 3),
  of('rotate', { which, grace: fc.constantFrom(0, 0, 3600) }, 3),
  of('endGrace', { which }),
  of('suspend', { which, suspended: fc.constantFrom(true, false, false) }),
  of('revoke', { which }, 2),
);

function moveIn(world, token, account) {
  if (token.account === account) return true;
  if (token.secrets.length > 1 || (account && !world.accounts[account])) return false;
  return Object.assign(token, { account });
}

const onToken = (change) => (world, step) => {
  const token = namedIn(world, step.secret);
  return token && change(token, step, world);
};

/** Each changes the model, and returns whether it succeeds. */
export const MODEL = {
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
    if (namedIn(world, secret) || (account && !world.accounts[account])) return false;
    delete world.retired[secret];
    return world.tokens.push({ id: secret, secrets: [secret], account, limit, suspended: false, used: 0 });
  },
  move: onToken((token, { account }, world) => moveIn(world, token, account)),
  rotate: onToken((token, { fresh, grace }, world) => {
    for (const secret of token.secrets) world.retired[secret] = token.id;
    return Object.assign(token, { secrets: [fresh, ...(grace ? token.secrets : [])] });
  }),
  endGrace: onToken((token) => Object.assign(token, { secrets: token.secrets.slice(0, 1) })),
  suspend: onToken((token, { suspended }) => Object.assign(token, { suspended })),
  revoke: onToken((token, _, { tokens }) => tokens.splice(tokens.indexOf(token), 1)),
};

const edit = ({ tokens }, secret, revise) => tokens.edit(fingerprintOf(secret), revise);
export const REAL = {
  setPlan: ({ plans }, { plan: id, limit, site }) =>
    plans.set(APP, id, () => parsePlan({ app: APP, id, requests_limit: limit, http_referrers: site })),
  deletePlan: ({ plans }, { plan }) => plans.delete(APP, plan),
  setAccount: ({ accounts }, { account: id, plan }) =>
    accounts.change(APP, id, (before) => parseAccount({ ...before, app: APP, id, plan })),
  suspendAccount: ({ accounts }, { account, suspended }) => accounts.update(APP, account, { suspended }),
  deleteAccount: ({ accounts }, { account }) => accounts.delete(APP, account),
  put: ({ tokens }, { secret, account, limit }) =>
    tokens.put(parseToken({ uuid: secret, app_uuid: APP, account, metadata: { requests_limit: limit } })),
  move: (stores, { secret, account }) => edit(stores, secret, (token) => stamp({ ...token, account }, token)),
  rotate: ({ tokens }, { secret, fresh, grace }) => tokens.rotate(fingerprintOf(secret), grace, APP, fresh),
  endGrace: (stores, { secret }) => edit(stores, secret, withGraceEnded),
  suspend: (stores, { secret, suspended }) => edit(stores, secret, withSuspension(suspended)),
  revoke: ({ tokens }, { secret }) => tokens.revoke(fingerprintOf(secret), APP),
};

/** The world after this command, or nothing if it fails. */
export function applied(world, step) {
  const after = structuredClone(world);
  return MODEL[step.kind](after, step) ? after : undefined;
}

const orders = (items) =>
  items.length === 0
    ? [[]]
    : items.flatMap((item) => orders(items.filter((other) => other !== item)).map((rest) => [item, ...rest]));

/** Every world that some order of these commands leads to. One that was killed may or may not have happened. */
export function possibleWorlds(world, runs) {
  const outcomes = (before, { step, isKilled, succeeded }) => {
    const after = applied(before, step);
    return isKilled ? [before, after ?? before] : Boolean(after) === succeeded ? [after ?? before] : [];
  };
  return orders(runs).flatMap((order) =>
    order.reduce((worlds, run) => worlds.flatMap((each) => outcomes(each, run)), [world]),
  );
}

/** What a request gets. One that is admitted is spent in the model. */
export function expectedOutcome(world, secret, { cost, site }) {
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
