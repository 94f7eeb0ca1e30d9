// The entries that the records call for, as they are now.

import {
  ALL_ACCOUNTS,
  ALL_PLANS,
  accountKey,
  historyKey,
  ownerOfHistory,
  planKey,
  tokenKey,
} from '../records/layout.ts';
import { follow, readAccount, readPlan } from '../records/locate.ts';
import type { Hashes } from '../redis/hashes.ts';
import type { Entry } from './entries.ts';
import {
  accountEntries,
  historyEntries,
  isOfHistory,
  ownerIn,
  planEntries,
  subjectOf,
  tokenEntries,
} from './entries.ts';

export interface Wanted {
  app: string;
  entries: Entry[];
}

export const isRecordKey = (prefix: string, key: string) =>
  [ALL_PLANS, ALL_ACCOUNTS, tokenKey('sha256:')].some((start) => key.startsWith(start)) ||
  ownerOfHistory(prefix, key) !== undefined;

/** For the plan, account, token or history under this key, if there is one. */
export async function wantedAt(hashes: Hashes, key: string): Promise<Wanted | undefined> {
  if (key.startsWith(ALL_PLANS)) {
    const plan = (await readPlan(hashes, key))?.document;
    return plan && { app: plan.app, entries: planEntries(plan.app, plan.id) };
  }
  if (key.startsWith(ALL_ACCOUNTS)) {
    const account = (await readAccount(hashes, key))?.membership.account;
    return account && { app: account.app, entries: accountEntries(account) };
  }
  if (key.startsWith(tokenKey(''))) {
    const { token } = await follow(hashes, key.slice(tokenKey('').length));
    return (
      token && { app: token.document.app_uuid.id, entries: tokenEntries(token.document, token.membership?.account) }
    );
  }
  const owner = ownerOfHistory(hashes.prefix, key);
  const { first, token } = owner ? await hashes.some(key, ['first', 'token']) : {};
  return owner && first
    ? { app: owner.app, entries: historyEntries(owner, token ? [`sha256:${token}`] : []) }
    : undefined;
}

/** All that this record calls for, and those of the `doubted` entries that still lead to a history. */
export async function wantedFor(hashes: Hashes, subject: string, doubted: readonly Entry[]): Promise<Entry[]> {
  const [kind, first = '', id = ''] = subject.split(' ');
  const key =
    kind === 'token'
      ? tokenKey(`sha256:${first}`)
      : (kind === 'plan' ? planKey : accountKey)(decodeURIComponent(first), id);
  // The token is read before the history, since only a token that is still there can start one.
  const wanted = (await wantedAt(hashes, key))?.entries.filter((entry) => subjectOf(entry) === subject) ?? [];
  for (const entry of doubted.filter((each) => isOfHistory(each) && !wanted.includes(each)))
    if ((await hashes.some(historyKey(hashes.prefix, ownerIn(entry)), ['first'])).first) wanted.push(entry);
  return wanted;
}
