// The terms that an account has had, so that a later change never alters the bill of a period that has ended.

import { isDeepStrictEqual } from 'node:util';
import { z } from 'zod';
import { closedObject, listOf, parsed, wholeNumber } from '../../input/lenient.ts';
import type { AccountDocument, Membership } from '../account/account.ts';
import { MOST_HISTORY_DAYS } from '../account/history.ts';
import type { PlanDocument } from '../account/plan.ts';
import { checkId, displayName } from '../token/rule-lists.ts';
import { allowances } from './allowance.ts';
import { metadata } from './metadata.ts';

export type AccountTerms = Pick<AccountDocument, 'name' | 'included' | 'metadata'>;
export type PlanTerms = Pick<PlanDocument, 'id' | 'included' | 'metadata'>;

export const planTermsSchema = closedObject({ id: parsed(checkId), included: allowances, metadata });

const formerSchema = closedObject({
  /** The first day on which it no longer holds. */
  until: wholeNumber(0, 10_000_000),
  account: closedObject({ name: displayName.optional(), included: allowances, metadata }).optional(),
  plan: planTermsSchema.optional(),
  billing_day: wholeNumber(1, 31).optional(),
}).refine((former) => Object.keys(former).length === 2, 'must have one of account, plan and billing_day');

export const pastSchema = z.preprocess((given) => given ?? [], listOf(formerSchema, 3 * MOST_HISTORY_DAYS));

/** What held until some day. It has one kind of terms. */
export type Former = z.output<typeof formerSchema>;
export type Past = readonly Former[];

const withoutAbsent = <Terms extends object>(terms: Terms): Terms => JSON.parse(JSON.stringify(terms));

export const termsOfAccount = ({ name, included, metadata }: AccountTerms) =>
  withoutAbsent({ name, included, metadata });
export const termsOfPlan = ({ id, included, metadata }: PlanTerms) => withoutAbsent({ id, included, metadata });

const slotOf = ({ until, account, plan }: Former) => `${until} ${account ? 'account' : plan ? 'plan' : 'billing day'}`;

/** The first terms that a day replaces are those of the day before, so what is there already stays. */
export function withFormer(past: Past, added: Past, today: number): Past {
  const taken = new Set(past.map(slotOf));
  return [...past, ...added.filter((former) => !taken.has(slotOf(former)))]
    .filter(({ until }) => until > today - MOST_HISTORY_DAYS)
    .sort((a, b) => a.until - b.until);
}

/** What a change that is made today replaces. */
export function replacedTerms(
  before: { account: AccountTerms; plan: PlanTerms },
  after: Membership,
  today: number,
): Former[] {
  const [account, plan] = [termsOfAccount(before.account), termsOfPlan(before.plan)];
  return [
    ...(isDeepStrictEqual(account, termsOfAccount(after.account)) ? [] : [{ until: today, account }]),
    ...(isDeepStrictEqual(plan, termsOfPlan(after.plan)) ? [] : [{ until: today, plan }]),
  ];
}

/** The terms of one kind that held at the end of a day, unless those are the present ones. */
export function formerOn<Kind extends 'account' | 'plan'>(past: Past, kind: Kind, day: number): Former[Kind] {
  return past.find((former) => former.until > day && former[kind])?.[kind];
}

export const spelledPast = (past: Past) => past.map((former) => `${JSON.stringify(former)}\n`).join('');

export function pastIn(lines = ''): Past {
  const past = lines.split('\n').flatMap((line): Former[] => (line ? [JSON.parse(line)] : []));
  return past.sort((a, b) => a.until - b.until);
}
