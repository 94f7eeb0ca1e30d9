// Plays months of one customer's life on a moved clock, and holds each verdict and each bill against the model.

import fc from 'fast-check';
import { expect } from 'vitest';
import { APP, openDesk } from '../billing-desk.ts';
import { SEED } from '../versions.ts';
import { carryOut, exportFile, planOf } from './backups.ts';
import { Customer, dayAt, iso, METERS } from './customer.ts';

const ID = 'acme';
const plansAtFirst = () => ({
  free: { limits: { units: 6, exports: 4, rows: 50 }, included: {} },
  pro: { limits: { units: 14, exports: 8, rows: 12 }, included: { units: 5, rows: 4 } },
  prepaid: { limits: { units: 0, exports: 100, rows: 100 }, included: {} },
});
const rulesOf = (amounts) => Object.entries(amounts).map(([meter, max]) => `${meter}:${max}/month`);

const plan = fc.constantFrom('free', 'pro', 'pro', 'prepaid');
const billingDay = fc.constantFrom(1, 15, 28, 29, 30, 31, 31);
const of = (weight, kind, fields = {}) => ({ weight, arbitrary: fc.record({ kind: fc.constant(kind), ...fields }) });
const step = fc.oneof(
  of(8, 'ask', { routes: fc.array(fc.boolean(), { minLength: 1, maxLength: 5 }) }),
  of(4, 'refund', { which: fc.nat(5) }),
  of(4, 'price', { which: fc.nat(5), plain: fc.nat(5), rows: fc.nat(9) }),
  of(3, 'grant', {
    meter: fc.constantFrom('units', ...METERS),
    amount: fc.integer({ min: 1, max: 6 }),
    lasts: fc.boolean(),
  }),
  of(3, 'wait', { days: fc.constantFrom(1, 1, 6, 20, 45) }),
  of(2, 'crossTheEnd', { isRefund: fc.boolean(), isOvertaken: fc.boolean() }),
  of(2, 'changePlan', { plan }),
  of(1, 'editPlan', { included: fc.nat(9) }),
  of(1, 'changeBillingDay', { billingDay }),
  of(1, 'rename'),
  of(1, 'startAgain', { plan, billingDay, days: fc.constantFrom(0, 0, 3) }),
);

class Game {
  plans = plansAtFirst();
  customers = [];
  unsettled = [];
  months = new Set();
  closed = new Map();

  constructor(client, prefix, seen) {
    Object.assign(this, { client, prefix, seen, desk: openDesk(client, prefix, '2027-12-30T09:00Z') });
  }

  get now() {
    return this.desk.clock.now;
  }

  get customer() {
    return this.customers.at(-1);
  }

  saw(what, isSo = true) {
    if (isSo) this.seen[what] = (this.seen[what] ?? 0) + 1;
  }

  moveTo(now) {
    this.desk.clock.now = now;
    for (const customer of this.customers) customer.liveUntil(now, this.plans);
    for (const { from } of this.customer.periods) this.months.add(iso(from).slice(0, 7));
  }

  savePlan(id) {
    const { limits, included } = this.plans[id];
    return this.desk.manage.plans.replace(APP, id, { requests_limit: rulesOf(limits), included: rulesOf(included) });
  }

  async signUp({ plan, billingDay }) {
    const name = `Customer ${this.customers.length}`;
    this.secret = await this.desk.signUp(ID, { plan, billing_day: billingDay, name });
    this.customers.push(new Customer(this.now, { plan, billingDay, name }));
    this.moveTo(this.now);
  }

  async ask({ routes }) {
    const { customer, desk } = this;
    // Once it has the token, a gate sends its requests in their order.
    await desk.ask(this.secret, '/.tollgate/usage');
    const decisions = await Promise.all(routes.map((isExport) => desk.ask(this.secret, isExport ? '/export' : '/')));
    for (const [i, decision] of decisions.entries()) {
      const charge = customer.ask(this.plans[customer.plan], routes[i], this.now);
      expect(decision.refusal?.cause ?? decision.refusal?.reason).toBe(charge ? undefined : 'limit_exceeded');
      this.saw(charge ? 'admitted' : 'refused');
      if (charge) this.unsettled.unshift({ customer, charge, decision });
    }
  }

  async price({ which, plain, rows, isRefund }) {
    const [{ customer, charge, decision } = {}] = this.unsettled.splice(which, 1);
    if (!charge) return;
    const settle = () => this.desk.settle(decision, isRefund ? undefined : `${plain}, rows=${rows}`);
    const outcomes = (await Promise.all([settle(), settle()])).sort().join();
    const isLate = this.now > charge.at + 3600;
    expect(['unchanged,unchanged', isLate ? 'late,late' : 'repeated,settled']).toContain(outcomes);
    this.saw(isLate ? 'late' : isRefund ? 'refunded' : 'priced');
    this.saw('settled after its period', !isLate && charge.period !== customer.period);
    this.saw('settled after a deletion', !isLate && customer !== this.customer);
    if (!isLate) customer.settle(charge, { plain, rows });
  }

  refund({ which }) {
    return this.price({ which, plain: 0, rows: 0, isRefund: true });
  }

  async grant({ meter, amount, lasts }) {
    await this.desk.manage.grants.make(APP, ID, { amount, meter, expires: lasts ? 'never' : undefined });
    this.customer.grants.push({ meter, left: amount, last: lasts ? 1e11 : this.customer.period.end * 86_400 - 1 });
  }

  wait({ days }) {
    this.moveTo(this.now + days * 86_400);
  }

  async crossTheEnd({ isRefund, isOvertaken }) {
    this.moveTo(Math.max(this.now, this.customer.period.end * 86_400 - 2));
    await this.ask({ routes: [false] });
    const [last] = this.unsettled;
    this.moveTo(this.now + 4);
    if (isOvertaken) await this.ask({ routes: [false, false] });
    const which = this.unsettled.indexOf(last);
    await (isRefund ? this.refund({ which }) : this.price({ which, plain: 3, rows: 2 }));
  }

  changePlan({ plan }) {
    return this.desk.manage.accounts.update(APP, ID, { plan: Object.assign(this.customer, { plan }).plan });
  }

  editPlan({ included }) {
    this.plans.pro = { ...this.plans.pro, included: { ...this.plans.pro.included, units: included } };
    return this.savePlan('pro');
  }

  changeBillingDay({ billingDay }) {
    this.customer.setBillingDay(billingDay);
    return this.desk.manage.accounts.update(APP, ID, { billing_day: billingDay });
  }

  rename() {
    this.customer.name += '+';
    return this.desk.manage.accounts.update(APP, ID, { name: this.customer.name, metadata: { at: this.now } });
  }

  async startAgain({ days, ...keys }) {
    await this.desk.manage.accounts.delete(APP, ID);
    Object.assign(this.customer, { lastDay: dayAt(this.now), grants: [] });
    this.wait({ days });
    await this.signUp(keys);
  }

  /** The history goes back 400 days. */
  keptMonths = () => [...this.months].filter((month) => `${month}-01` > iso(dayAt(this.now) - 399));

  async checkBills(months = this.keptMonths()) {
    for (const month of months) {
      const rows = await this.desk.bill(month);
      expect(rows, month).toMatchObject(this.customers.flatMap((customer) => customer.bill(month)));
      expect(rows).toEqual(expect.arrayContaining(this.closed.get(month) ?? []));
      this.closed.set(
        month,
        rows.filter(({ final }) => final),
      );
      for (const what of ['over', 'granted', 'final'])
        this.saw(
          what,
          rows.some((row) => row[what]),
        );
      this.saw(
        'split',
        rows.some(
          (row, i) => row.account_created_at === rows[i + 1]?.account_created_at && row.plan !== rows[i + 1].plan,
        ),
      );
    }
  }

  async checkRestored() {
    const copy = openDesk(this.client, `${this.prefix}copy:`);
    copy.clock.now = this.now;
    const file = await exportFile(this.desk.stores);
    for (const { stores } of [copy, copy, this.desk]) await carryOut(await planOf(file, stores, 400), stores, 400);
    for (const month of this.keptMonths()) expect(await copy.bill(month, ID)).toEqual(await this.desk.bill(month));
    // The copy has the same counts, grants and period.
    this.desk = copy;
    await this.ask({ routes: Array(12).fill(false) });
    await this.checkBills();
  }
}

/** Resolves to how often each thing happened. */
export async function playBills(client, { games, clear, prefix = '' }) {
  const seen = {};
  let played = 0;
  async function play(first, steps) {
    await clear();
    const game = new Game(client, `${prefix}bills-${played++}:`, seen);
    for (const id of Object.keys(game.plans)) await game.savePlan(id);
    await game.signUp(first);
    for (const each of steps) {
      await game[each.kind](each);
      game.moveTo(game.now + 1);
      await game.checkBills(game.keptMonths().slice(-2));
    }
    await game.checkRestored();
  }
  const property = fc.asyncProperty(
    fc.record({ plan, billingDay }),
    fc.array(step, { minLength: 40, maxLength: 60 }),
    play,
  );
  await fc.assert(property, { seed: SEED, numRuns: games, endOnFailure: true });
  return seen;
}
