// Plays commands that race or are killed, with exports, imports and requests, and holds the store against the model.

import { setImmediate as tick } from 'node:timers/promises';
import fc from 'fast-check';
import { expect } from 'vitest';
import { fingerprintOf } from '../../../src/core/token/fingerprint.ts';
import { InputError, NotFound } from '../../../src/input/input-error.ts';
import { Ledger } from '../../../src/store/spending/ledger.ts';
import { openStores } from '../../../src/store/stores.ts';
import { gateOn } from '../judging.ts';
import { scratchFile } from '../resources.ts';
import { SEED } from '../versions.ts';
import {
  carryOut,
  expectNoHarm,
  expectNotUndone,
  expectRestored,
  exportFile,
  HISTORY_DAYS,
  planOf,
} from './backups.ts';
import { command, expectedOutcome, possibleWorlds, REAL, site } from './commands.ts';
import { expectIndexWhole } from './index.ts';
import { ACCOUNTS, APP, billed, emptyWorld, PLANS, readWorld, tokenIn, viewOf } from './world.ts';

const PROFILE =
  'routes:\n- { name: free, path: /0, cost: 0 }\n- { name: one, path: /1 }\n- { name: three, path: /3, cost: 3 }\n';
const FIRST_SECRETS = ['a', 'b'];

const paceUpTo = (calls) =>
  fc.record({
    killedAt: fc.option(fc.nat(calls), { freq: 2 }),
    delays: fc.array(fc.nat(25), { minLength: 7, maxLength: 7 }),
  });
const STEADY = { killedAt: null, delays: [0] };
const round = fc.record({
  commands: fc.array(fc.tuple(command, paceUpTo(26)), { minLength: 1, maxLength: 3 }),
  request: fc.record({ cost: fc.constantFrom(0, 1, 1, 3), site, replica: fc.nat(1) }),
  beside: fc.constantFrom('nothing', 'nothing', 'nothing', 'export', 'import'),
  file: fc.record({ which: fc.nat(20), pace: paceUpTo(90), isReadFirst: fc.boolean() }),
});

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
        const answer = target[name](...args);
        fate.sent?.push(answer);
        return answer;
      };
    },
  });
}

class Game {
  secrets = [...FIRST_SECRETS];
  /** Rotated away, and out of their grace. Only a `put` may make one work again. */
  dead = new Set();
  files = [];
  admitted = { requests: 0, units: 0 };
  world = emptyWorld();

  constructor(client, prefix, settings, seen) {
    Object.assign(this, { client, prefix, seen, stores: openStores(client, prefix) });
    const ledger = () => new Ledger(client, { prefix, timeoutMs: 10_000, historyDays: HISTORY_DAYS });
    this.gates = [0, 1].map(() => gateOn(ledger(), settings));
  }

  saw(what, times = 1) {
    this.seen[what] = (this.seen[what] ?? 0) + Number(times);
  }

  async attempt(pace, work) {
    const fate = { isKilled: false, succeeded: false, sent: [] };
    try {
      fate.succeeded = Boolean(await work(openStores(paced(this.client, pace, fate), this.prefix)));
    } catch (error) {
      if (!fate.isKilled && !(error instanceof InputError || error instanceof NotFound)) throw error;
    }
    await Promise.allSettled(fate.sent);
    this.saw('killed', fate.isKilled);
    this.hasKilled ||= fate.isKilled;
    // Its answer stands, even if it died while tidying up.
    return { succeeded: fate.succeeded, isKilled: fate.isKilled && !fate.succeeded };
  }

  async run([given, pace]) {
    // Mostly a secret that works. A rotation's own secret is new, and nobody else knows it while it is made.
    const live = this.world.tokens.flatMap(({ id, secrets }) => [id, ...secrets, secrets[0], secrets[0]]);
    const known = [...FIRST_SECRETS, ...live, ...[...this.dead].slice(-1)];
    const step = { ...given, secret: known[given.which % known.length], fresh: `secret-${this.secrets.length}` };
    if (step.kind === 'rotate') this.secrets.push(step.fresh);
    return { step, ...(await this.attempt(pace, (stores) => REAL[step.kind](stores, step))) };
  }

  async race(commands) {
    const runs = await Promise.all(commands.map((each) => this.run(each)));
    const after = await readWorld(this.stores, this.secrets);
    expect(possibleWorlds(this.world, runs).map(viewOf), JSON.stringify(runs)).toContainEqual(viewOf(after));
    return { runs, after };
  }

  async raceExport(commands, { pace }) {
    const slowly = openStores(paced(this.client, { ...pace, killedAt: null }, {}), this.prefix);
    const [path, raced] = await Promise.all([exportFile(slowly), this.race(commands)]);
    const empty = openStores(this.client, `${this.prefix}copy-${this.files.length}:`);
    expect((await carryOut(await planOf(path, empty), empty)).size).toBe(0);
    const world = await readWorld(empty, this.secrets);
    expectRestored(world, this.world, raced.after, raced.runs);
    expect(await billed(empty)).toEqual(this.admitted);
    this.files.push({ path, world });
    this.saw('exported');
    return raced;
  }

  async raceImport([rival], { which, pace, isReadFirst }) {
    const file = this.files[which % this.files.length];
    const early = isReadFirst && (await planOf(file.path, this.stores));
    const [run, outcome] = await Promise.all([
      this.run(rival),
      this.attempt(pace, async (stores) => {
        const overtaken = await carryOut(early || (await planOf(file.path, stores)), stores);
        this.saw('overtaken', overtaken.size);
        return true;
      }),
    ]);
    expect(outcome, 'No import of an export is refused').not.toEqual({ succeeded: false, isKilled: false });
    const after = await readWorld(this.stores, this.secrets);
    expectNoHarm(this.world, after, file.world, run);
    if (isReadFirst) expectNotUndone(this.world, after, run);
    this.saw('imported', outcome.succeeded);
    this.saw(
      'imported after a rotation',
      file.world.tokens.some(({ secrets }) => this.dead.has(secrets[0])),
    );
    return { runs: [run, { step: { kind: 'setPlan' }, ...outcome }], after };
  }

  async play({ commands, request, beside, file }) {
    const { runs, after } = await (beside === 'nothing'
      ? this.race(commands)
      : beside === 'export' || this.files.length === 0
        ? this.raceExport(commands, file)
        : this.raceImport(commands, file));
    this.followSecrets(after, runs);
    this.world = after;

    // Only a change that was killed may be unfinished, and repeating it is all that it takes.
    for (const { document, isSpread } of await this.stores.plans.list(APP)) {
      if (isSpread) continue;
      expect(runs.some(({ step, isKilled }) => isKilled && step.kind === 'setPlan')).toBe(true);
      await this.stores.plans.set(APP, document.id, (before) => before);
    }
    for (const secret of this.secrets) await this.askTwice(secret, request);
  }

  followSecrets(after, runs) {
    for (const { step, succeeded, isKilled } of runs)
      if (step.kind === 'put' && (succeeded || isKilled) && tokenIn(after, step.secret)) this.dead.delete(step.secret);
    expect([...this.dead].filter((secret) => tokenIn(after, secret))).toEqual([]);
    const mayBeAnother = runs.some(({ step }) => step.kind === 'put');
    for (const { id, secrets } of mayBeAnother ? [] : this.world.tokens) {
      const now = after.tokens.find((token) => token.id === id);
      for (const secret of secrets) if (now && !now.secrets.includes(secret)) this.dead.add(secret);
    }
  }

  async askTwice(secret, request) {
    const headers = new Map([
      ['authorization', `Bearer ${secret}`],
      ['referer', `https://${request.site}/`],
    ]);
    const ask = async (replica) => {
      const call = { method: 'GET', target: `/${request.cost}`, headers, body: Buffer.alloc(0) };
      const { refusal } = await this.gates[replica].decide(call);
      return refusal?.cause ?? refusal?.reason ?? 'ok';
    };
    const expected = [0, 1].map(() => expectedOutcome(this.world, secret, request));
    const outcomes = await Promise.all([request.replica, 0].map(ask));
    expect(outcomes.sort()).toEqual(expected.sort());
    for (const outcome of outcomes) this.saw(outcome);
    const served = outcomes.filter((outcome) => outcome === 'ok').length;
    this.admitted.requests += served;
    this.admitted.units += served * request.cost;
  }

  async finish() {
    await expectIndexWhole(this.stores, this.hasKilled);
    expect(viewOf(await readWorld(this.stores, this.secrets))).toEqual(viewOf(this.world));
    expect(await billed(this.stores)).toEqual(this.admitted);
    expect((await this.stores.tokens.listAll()).map(({ document }) => document.uuid.id).sort()).toEqual(
      this.world.tokens.map(({ secrets }) => fingerprintOf(secrets[0])).sort(),
    );
  }
}

const OPENING = [
  { kind: 'setPlan', plan: PLANS[1], limit: 20, site: 'a.example' },
  { kind: 'setAccount', account: ACCOUNTS[1], plan: PLANS[1] },
];

/** Resolves to how often each thing happened. `clear` empties Redis, so that one game's keys do not slow the next. */
export async function playModel(client, { games, prefix = '', clear }) {
  const settings = { TOLLGATE_PROFILE: scratchFile('costs.yaml', PROFILE) };
  const seen = {};
  let played = 0;

  async function play(rounds) {
    await clear();
    const game = new Game(client, `${prefix}game-${played++}:`, settings, seen);
    for (const step of OPENING) await game.play({ ...rounds[0], beside: 'nothing', commands: [[step, STEADY]] });
    for (const [n, each] of rounds.entries()) {
      await game.play(each);
      if (n % 4 === 0) await expectIndexWhole(game.stores, game.hasKilled);
    }
    await game.finish();
  }

  await fc.assert(fc.asyncProperty(fc.array(round, { minLength: 15, maxLength: 30 }), play), {
    seed: SEED,
    numRuns: games,
    endOnFailure: true,
  });
  return seen;
}
