// One account as a plain object that lives through each day. It shares no code with the bill, which looks back instead.

const DAY = 86_400;
export const METERS = ['units', 'exports', 'rows'];

export const dayAt = (seconds) => Math.floor(seconds / DAY);
export const iso = (day) => new Date(day * DAY * 1000).toISOString().slice(0, 10);

function isTurn(day, billingDay) {
  const date = Number(iso(day).slice(8));
  return date === billingDay || (date < billingDay && iso(day + 1).endsWith('01'));
}

function turnFrom(day, billingDay, step) {
  return isTurn(day, billingDay) ? day : turnFrom(day + step, billingDay, step);
}

const zeros = () => Object.fromEntries(METERS.map((meter) => [meter, 0]));
const newPeriod = (from, end) => ({ from, end, limited: zeros(), allowed: zeros(), isOpened: false });

export class Customer {
  grants = [];
  charges = [];
  /** What held at the end of each day. */
  terms = new Map();
  lastDay = Number.POSITIVE_INFINITY;

  constructor(now, { plan, billingDay, name }) {
    Object.assign(this, { plan, name, firstDay: dayAt(now), today: dayAt(now) });
    this.setBillingDay(billingDay);
  }

  get period() {
    return this.periods.at(-1);
  }

  setBillingDay(billingDay) {
    const isFresh = !this.periods || (this.today === this.firstDay && !this.period.isOpened);
    if (isFresh)
      this.periods = [newPeriod(turnFrom(this.today, billingDay, -1), turnFrom(this.today + 1, billingDay, 1))];
    else if (billingDay !== this.billingDay) this.period.isOpened = true;
    this.billingDay = billingDay;
  }

  /** To be called after each step. */
  liveUntil(now, plans) {
    const latest = { plan: this.plan, name: this.name, included: plans[this.plan].included };
    for (; this.today < Math.min(dayAt(now), this.lastDay); this.today++) {
      this.terms.set(this.today, latest);
      const { end } = this.period;
      if (this.today + 1 === end) this.periods.push(newPeriod(end, turnFrom(end + 28, this.billingDay, 1)));
    }
    if (this.lastDay === Number.POSITIVE_INFINITY) this.terms.set(this.today, latest);
  }

  #payers(meter, now) {
    return this.grants.filter((grant) => grant.meter === meter && grant.last >= now).sort((a, b) => a.last - b.last);
  }

  #room(plan, meter, now) {
    const credit = this.#payers(meter, now).reduce((sum, { left }) => sum + left, 0);
    return Math.max(0, plan.limits[meter] - this.period.limited[meter]) + credit;
  }

  /** Returns the charge, or nothing if the request is refused. */
  ask(plan, isExport, now) {
    const [cost, meters] = isExport ? [2, ['units', 'exports']] : [1, ['units']];
    if (meters.some((meter) => this.#room(plan, meter, now) < cost) || this.#room(plan, 'rows', now) === 0)
      return undefined;
    const { period } = this;
    for (const meter of Object.keys(plan.included))
      period.allowed[meter] = Math.max(period.allowed[meter], period.limited[meter]);
    period.isOpened = true;
    const charge = { at: now, plan, period, meters, units: { units: [], exports: [], rows: [] } };
    for (const meter of meters) this.#chargeUpTo(charge, meter, cost);
    this.charges.push(charge);
    return charge;
  }

  /** Each unit of a charge is the grant that paid for it, or null. */
  #chargeUpTo({ plan, period: counts, at, units }, meter, amount) {
    const hasAllowance = meter in plan.included;
    const count = (step) => {
      counts.limited[meter] += step;
      if (hasAllowance) counts.allowed[meter] += step;
    };
    if (hasAllowance && amount !== units[meter].length)
      counts.allowed[meter] = Math.max(counts.allowed[meter], counts.limited[meter]);
    while (units[meter].length < amount) {
      const isSpent = counts.limited[meter] >= plan.limits[meter] || counts.allowed[meter] >= plan.included[meter];
      const grant = isSpent && this.#payers(meter, at).find(({ left }) => left > 0);
      if (grant) grant.left--;
      else count(1);
      units[meter].push(grant || null);
    }
    while (units[meter].length > amount) {
      const [grant] = units[meter].splice(units[meter].findLastIndex(Boolean), 1);
      if (grant) grant.left++;
      else count(-1);
    }
  }

  settle(charge, { plain, rows }) {
    for (const meter of charge.meters) this.#chargeUpTo(charge, meter, plain);
    this.#chargeUpTo(charge, 'rows', rows);
  }

  /** Of the periods that start in this month. */
  bill(month) {
    return this.periods.filter(({ from }) => iso(from).startsWith(month)).flatMap((period) => this.#rowsOf(period));
  }

  #rowsOf(period) {
    const termsOn = (day) => this.terms.get(Math.min(day, this.today));
    const parts = [];
    for (let day = Math.max(period.from, this.firstDay); day < period.end && day <= this.lastDay; day++) {
      if (parts.length === 0 || termsOn(day).plan !== termsOn(day - 1).plan) parts.push({ from: day });
      parts.at(-1).to = day;
    }
    const covered = zeros();
    return parts.flatMap(({ from, to }) =>
      METERS.flatMap((meter) => {
        const { plan, included: allowances } = termsOn(to);
        const units = this.charges
          .filter(({ at }) => dayAt(at) >= from && dayAt(at) <= to)
          .flatMap((each) => each.units[meter]);
        const own = units.filter((grant) => !grant).length;
        const included = meter in allowances ? Math.max(0, allowances[meter] - covered[meter]) : null;
        const over = Math.max(0, own - (included ?? own));
        covered[meter] += own - over;
        if (meter !== 'units' && included === null && units.length === 0) return [];
        const { name } = termsOn(parts.at(-1).to);
        return {
          name,
          plan,
          from: iso(from),
          to: iso(to),
          meter,
          used: units.length,
          included,
          granted: units.length - own,
          over,
        };
      }),
    );
  }
}
