// An id may be used by one account after another. A tenure is one of them, from its creation to its deletion.

import type { AccountDocument } from '../account/account.ts';
import { dayOf } from '../account/history.ts';
import type { Past, PlanTerms } from './past.ts';
import type { Calendar } from './period.ts';

export interface Tenure {
  account: AccountDocument;
  plan: PlanTerms;
  past: Past;
  deleted_at?: number | undefined;
  /** The ids of the tokens that it had on the day of its deletion. */
  tokens?: readonly string[] | undefined;
}

export type DeletedAccount = Tenure & { deleted_at: number; tokens: readonly string[] };

export const calendarOf = ({ account, past }: Pick<Tenure, 'account' | 'past'>): Calendar => ({
  billingDay: account.billing_day,
  past,
});

export const firstDayOf = ({ account }: Tenure) => dayOf(account.created_at);
export const lastDayOf = ({ deleted_at = Number.POSITIVE_INFINITY }: Tenure) => dayOf(deleted_at);

/** In the order of their ends. A deletion that was cut short, or undone by a restore, counts for nothing. */
export function tenuresOf(deleted: readonly DeletedAccount[], present: Tenure | undefined): Tenure[] {
  const ended = deleted
    .filter(({ account }) => account.created_at !== present?.account.created_at)
    .sort((a, b) => a.deleted_at - b.deleted_at || a.account.created_at - b.account.created_at);
  return present ? [...ended, present] : ended;
}

/** Who pays for what a token used on a day. A day before any of them goes to the next one. */
export function payerOn(day: number, token: string, tenures: readonly Tenure[]): Tenure | undefined {
  const open = tenures.filter((tenure) => firstDayOf(tenure) <= day && day <= lastDayOf(tenure));
  const owner = open.find((tenure) => day < lastDayOf(tenure) || tenure.tokens?.includes(token));
  return owner ?? open.at(-1) ?? tenures.find((tenure) => firstDayOf(tenure) > day);
}
