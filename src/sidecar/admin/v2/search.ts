// Lists by the index. What it names is read from the store itself, and an entry that leads nowhere is removed.

import { check, closedObject } from '../../../input/lenient.ts';
import type { Listed } from '../../../store/index/search-index.ts';
import { fingerprintIn, searchable, tokenField } from '../../../store/index/search-index.ts';
import type { Search } from '../../../store/index/sharded-hash.ts';
import { accountReport, planReport, tokenReport } from '../../../store/reports.ts';
import type { AdminContext, AdminReply } from './context.ts';
import { idFilter, SEARCHING } from './context.ts';

const plainQuery = closedObject(SEARCHING);
const accountsQuery = closedObject({ ...SEARCHING, plan: idFilter });

async function search<Item>(
  context: AdminContext,
  name: Listed,
  { q, ...rest }: Omit<Search, 'words'> & { q: string },
  read: (field: string, now: number) => Promise<Item | undefined>,
): Promise<AdminReply> {
  const list = context.index.list(context.app, name);
  const [now] = await Promise.all([context.store.now(), context.refreshIndex()]);
  const { fields, total, next } = await list.find({ ...rest, words: searchable(q).replace(/^sha256:/, '') });
  const items = await Promise.all(fields.map(async (field) => (await read(field, now)) ?? list.put(field, undefined)));
  const data = items.filter((item) => item !== undefined);
  return { json: { data, next, total: total - (items.length - data.length) } };
}

export function searchPlans(context: AdminContext): Promise<AdminReply> {
  return search(context, 'plans', check(plainQuery, context.query), async (id) => {
    const plan = await context.plans.get(context.app, id);
    return plan && planReport(plan);
  });
}

export function searchAccounts(context: AdminContext): Promise<AdminReply> {
  const { plan, ...rest } = check(accountsQuery, context.query);
  return search(context, 'accounts', { ...rest, label: plan }, async (id, now) => {
    const account = await context.accounts.get(context.app, id);
    return account && accountReport(account, now);
  });
}

export function searchTokens(context: AdminContext): Promise<AdminReply> {
  return search(context, 'tokens', check(plainQuery, context.query), async (field, now) => {
    const token = await context.store.get(fingerprintIn(field));
    const isCurrent = token?.document.app_uuid.id === context.app && tokenField(token.document) === field;
    return isCurrent ? tokenReport(token, now) : undefined;
  });
}
