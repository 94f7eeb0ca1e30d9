import { parseAccount } from '../../../core/account/account.ts';
import { versionOf } from '../../../core/audit/deed.ts';
import { check, closedObject, oneOf } from '../../../input/lenient.ts';
import { ACCOUNT_ORDERS } from '../../../manage/browse.ts';
import { accountReport } from '../../../manage/reports.ts';
import type { StoredAccount } from '../../../store/records/locate.ts';
import type { AdminCall, AdminRoute } from './context.ts';
import { idFilter, objectIn, pageOf, SEARCHING, WITH_ACTIVITY } from './context.ts';

const listQuery = closedObject({
  ...SEARCHING,
  ...WITH_ACTIVITY,
  q: SEARCHING.q.optional(),
  plan: idFilter,
  state: oneOf('active', 'suspended').optional(),
  sort: oneOf(...ACCOUNT_ORDERS).optional(),
});

async function reportsOf({ manage, query, flushSums }: AdminCall, accounts: readonly StoredAccount[]) {
  const now = await manage.now();
  if (query.with !== 'activity') return accounts.map((account) => accountReport(account, now));
  await flushSums();
  const activity = await manage.activity.ofAccounts(accounts.map(({ membership }) => membership.account));
  return accounts.map((account, i) => ({ ...accountReport(account, now), activity: activity[i] }));
}

async function shown(call: AdminCall, notices: string[] = []) {
  const stored = await call.manage.accounts.get(call.app, call.id);
  const [report] = await reportsOf(call, [stored]);
  return {
    json: { ...report, ...(notices.length > 0 && { notices }) },
    version: versionOf.account(stored.membership.account),
  };
}

/** A route that does something to the account in its path, and answers with that account. */
const showing = (at: string, act: (call: AdminCall) => Promise<void>): AdminRoute => ({
  at,
  handle: (call) => act(call).then(() => shown(call)),
});

export const ACCOUNT_ROUTES: Record<string, AdminRoute> = {
  list_accounts: {
    at: 'GET /accounts',
    async handle(call) {
      const { manage, app, query } = call;
      const { with: _, ...wanted } = check(listQuery, query);
      const { limit, after, q, sort } = wanted;
      const { items, ...paging } = await ((q ?? sort) === undefined
        ? pageOf(manage.accounts.list(app, wanted, after), limit, ({ membership }) => membership.account.id)
        : manage.search.accounts(app, wanted));
      return { json: { data: await reportsOf(call, items), ...paging } };
    },
  },

  create_account: {
    at: 'POST /accounts',
    async handle(call) {
      const { manage, app } = call;
      const draft = parseAccount(await objectIn(call, { app }));
      const { isNew } = await manage.accounts.create(draft);
      return { status: isNew ? 201 : 200, ...(await shown({ ...call, id: draft.id })) };
    },
  },

  get_account: { at: 'GET /accounts/{id}', handle: (call) => shown(call) },

  update_account: {
    at: 'PATCH /accounts/{id}',
    async handle(call) {
      const {
        usage: _,
        notices: __,
        allowances: ___,
        activity: ____,
        ...changes
      } = await objectIn(call, { app: call.app, id: call.id });
      return shown(call, await call.manage.accounts.update(call.app, call.id, changes));
    },
  },

  suspend_account: showing('POST /accounts/{id}/suspend', ({ manage, app, id }) =>
    manage.accounts.setSuspended(app, id, true),
  ),
  resume_account: showing('POST /accounts/{id}/resume', ({ manage, app, id }) =>
    manage.accounts.setSuspended(app, id, false),
  ),
  reset_account: showing('POST /accounts/{id}/reset', ({ manage, app, id }) => manage.accounts.resetUsage(app, id)),

  delete_account: {
    at: 'DELETE /accounts/{id}',
    async handle({ manage, app, id }) {
      return { json: { deleted: id, revoked_tokens: (await manage.accounts.delete(app, id)).revoked } };
    },
  },
};
