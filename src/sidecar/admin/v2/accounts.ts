import { accountFits, ownLimitNotices, parseAccount } from '../../../core/account/account.ts';
import { check, closedObject, oneOf } from '../../../input/lenient.ts';
import { noSuchAccount } from '../../../store/records/account-store.ts';
import { accountReport } from '../../../store/reports.ts';
import type { AdminContext, AdminReply, AdminRoute } from './context.ts';
import { idFilter, objectIn, PAGING, pageOf } from './context.ts';
import { searchAccounts } from './search.ts';

const listQuery = closedObject({ ...PAGING, plan: idFilter, state: oneOf('active', 'suspended').optional() });

async function shown({ accounts, store, app }: AdminContext, id: string) {
  const [account, now] = await Promise.all([accounts.get(app, id), store.now()]);
  if (!account) throw noSuchAccount(id);
  return accountReport(account, now);
}

async function update(context: AdminContext, changes: object): Promise<AdminReply> {
  const { accounts, app, id } = context;
  const account = await accounts.update(app, id, changes);
  context.adminChanged('account', 'saved', id);
  const notices = ownLimitNotices(account, changes);
  return { json: { ...(await shown(context, id)), ...(notices.length > 0 && { notices }) } };
}

export const ACCOUNT_ROUTES: Record<string, AdminRoute> = {
  list_accounts: {
    at: 'GET /accounts',
    async handle(context) {
      const { accounts, store, app, query } = context;
      if ('q' in query) return searchAccounts(context);
      const { limit, after, ...filter } = check(listQuery, query);
      const now = await store.now();
      const { items, next } = await pageOf(
        accounts.list(app, after),
        limit,
        ({ membership }) => membership.account.id,
        ({ membership }) => accountFits(membership.account, filter),
      );
      return { json: { data: items.map((account) => accountReport(account, now)), next } };
    },
  },

  create_account: {
    at: 'POST /accounts',
    async handle(context) {
      const draft = parseAccount(await objectIn(context, { app: context.app }));
      const { isNew } = await context.accounts.create(draft);
      if (isNew) context.adminChanged('account', 'saved', draft.id);
      return { status: isNew ? 201 : 200, json: await shown(context, draft.id) };
    },
  },

  get_account: { at: 'GET /accounts/{id}', handle: async (context) => ({ json: await shown(context, context.id) }) },

  update_account: {
    at: 'PATCH /accounts/{id}',
    async handle(context) {
      const { usage: _, notices: __, ...changes } = await objectIn(context, { app: context.app, id: context.id });
      return update(context, changes);
    },
  },

  suspend_account: { at: 'POST /accounts/{id}/suspend', handle: (context) => update(context, { suspended: true }) },
  resume_account: { at: 'POST /accounts/{id}/resume', handle: (context) => update(context, { suspended: false }) },

  delete_account: {
    at: 'DELETE /accounts/{id}',
    async handle({ accounts, app, id, changed, adminChanged }) {
      const { tokens } = await accounts.delete(app, id);
      adminChanged('account', 'deleted', id);
      for (const { uuid } of tokens) changed('revoked', uuid.id);
      return { json: { deleted: id, revoked_tokens: tokens.length } };
    },
  },
};
