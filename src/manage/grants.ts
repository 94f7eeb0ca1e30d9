import { hash, randomBytes } from 'node:crypto';
import { compiledLimitsOf } from '../core/account/account.ts';
import { NEVER, type NotedGrant, parseAmount } from '../core/billing/grant.ts';
import { checkMeter, meterOf, PLAIN_METER } from '../core/billing/meter.ts';
import { displayName } from '../core/token/rule-lists.ts';
import { InputError } from '../input/input-error.ts';
import { check, closedObject, parsed, text } from '../input/lenient.ts';
import { quote } from '../input/quote.ts';
import { isoTime, parseDuration, parseEnd } from '../input/time.ts';
import { noSuchAccount } from '../store/records/account-store.ts';
import { endOfPeriod } from '../store/records/account-terms.ts';
import { catchUpAllowances } from './allowances.ts';
import type { Context } from './context.ts';
import { checkIdempotencyKey } from './issue-secret.ts';
import { checkStaff, checkSupport } from './rights.ts';

const ID_LENGTH = 12;

const requestSchema = closedObject({
  amount: parsed(parseAmount),
  meter: parsed(checkMeter).default(PLAIN_METER),
  expires: text.optional(),
  note: displayName.optional(),
});

export interface MadeGrant {
  grant: NotedGrant;
  isNew: boolean;
  notices: string[];
}

export class GrantOperations {
  readonly #context: Context;

  constructor(context: Context) {
    this.#context = context;
  }

  async list(app: string, account: string): Promise<NotedGrant[]> {
    const stored = await this.#in(app, checkStaff).accounts.getWhole(app, account);
    if (!stored) throw noSuchAccount(account);
    return stored.grants;
  }

  /** All requests with one `idempotencyKey` make one grant. */
  async make(app: string, account: string, keys: unknown, idempotencyKey?: string): Promise<MadeGrant> {
    const { accounts, grants, tokens } = this.#in(app);
    const given = check(requestSchema, keys);
    const { amount, meter, expires, note } = given;
    const [stored, now] = await Promise.all([accounts.getWhole(app, account), tokens.now()]);
    if (!stored) throw noSuchAccount(account);

    const { membership, past } = stored;
    const lastSecond = expires ? lastSecondOf(expires, now) : endOfPeriod({ ...membership, past }, now) - 1;
    const key = idempotencyKey === undefined ? undefined : checkIdempotencyKey(idempotencyKey);
    const id = hash('sha256', key ?? randomBytes(16)).slice(0, ID_LENGTH);
    const request = key && hash('sha256', JSON.stringify([amount, meter, expires, note])).slice(0, ID_LENGTH);
    await catchUpAllowances(this.#context.stores, app, account);
    const made = await grants.add(app, account, {
      id,
      meter,
      amount,
      used: 0,
      lastSecond,
      createdAt: now,
      note,
      request,
    });
    if (made.isNew) this.#context.record({ kind: 'account', change: 'granted', app, id: account });

    const isIdle = compiledLimitsOf(membership).every((limit) => meterOf(limit) !== meter);
    const idle = `This account has no limit or allowance on the meter ${quote(meter)}, so the grant pays for nothing until it has one.`;
    return { ...made, notices: isIdle ? [idle] : [] };
  }

  async revoke(app: string, account: string, id: string): Promise<NotedGrant> {
    const grant = await this.#in(app).grants.revoke(app, account, id);
    this.#context.record({ kind: 'account', change: 'grant_revoked', app, id: account });
    return grant;
  }

  #in(app: string, checkRight = checkSupport) {
    checkRight(this.#context.actor, app);
    return this.#context.stores;
  }
}

function lastSecondOf(expires: string, now: number): number {
  if (/^never$/i.test(expires)) return NEVER;
  // A bare number could be seconds from now, or since 1970.
  if (/^\d+$/.test(expires))
    throw new InputError('expires: must be a date, a time, a duration such as 90d, or "never"');
  const read = /^\d+\s*[a-z]+$/i.test(expires) ? (source: string) => now + parseDuration(source) : parseEnd;
  const end = check(parsed(read), expires, () => 'expires: ');
  if (end < now) throw new InputError(`expires: ${isoTime(end)} is in the past`);
  return Math.min(end, NEVER);
}
