import { parseAccount } from '../../../core/account/account.ts';
import { check, closedObject, oneOf } from '../../../input/lenient.ts';
import { accountReport } from '../../../manage/reports.ts';
import type { AdminCall, AdminReply, AdminRoute } from './context.ts';
import { idFilter, objectIn, PAGING, pageOf, SEARCHING } from './context.ts';

const listQuery = closedObject({ ...PAGING, plan: idFilter, state: oneOf('active', 'suspended').optional() });
const searchQuery = closedObject({ ...SEARCHING, plan: idFilter });

async function update({ manage, app, id }: AdminCall, changes: object): Promise<AdminReply> {
  const notices = await manage.accounts.update(app, id, changes);
  return { json: { ...(await manage.accounts.report(app, id)), ...(notices.length > 0 && { notices }) } };
}

export const ACCOUNT_ROUTES: Record<string, AdminRoute> = {
  list_accounts: {
    at: 'GET /accounts',
    async handle(call) {
      const { manage, app, query } = call;
      if ('q' in query) return { json: await manage.search.accounts(app, check(searchQuery, query)) };
      const { limit, after, ...filter } = check(listQuery, query);
      const [pages, now] = [manage.accounts.list(app, filter, after), await manage.now()];
      const { items, next } = await pageOf(pages, limit, ({ membership }) => membership.account.id);
      return { json: { data: items.map((account) => accountReport(account, now)), next } };
    },
  },

  create_account: {
    at: 'POST /accounts',
    async handle(call) {
      const { manage, app } = call;
      const draft = parseAccount(await objectIn(call, { app }));
      const { isNew } = await manage.accounts.create(draft);
      return { status: isNew ? 201 : 200, json: await manage.accounts.report(app, draft.id) };
    },
  },

  get_account: {
    at: 'GET /accounts/{id}',
    handle: async ({ manage, app, id }) => ({ json: await manage.accounts.report(app, id) }),
  },

  update_account: {
    at: 'PATCH /accounts/{id}',
    async handle(call) {
      const {
        usage: _,
        notices: __,
        allowances: ___,
        ...changes
      } = await objectIn(call, { app: call.app, id: call.id });
      return update(call, changes);
    },
  },

  suspend_account: { at: 'POST /accounts/{id}/suspend', handle: (call) => update(call, { suspended: true }) },
  resume_account: { at: 'POST /accounts/{id}/resume', handle: (call) => update(call, { suspended: false }) },

  reset_account: {
    at: 'POST /accounts/{id}/reset',
    async handle({ manage, app, id }) {
      await manage.accounts.resetUsage(app, id);
      return { json: await manage.accounts.report(app, id) };
    },
  },

  delete_account: {
    at: 'DELETE /accounts/{id}',
    async handle({ manage, app, id }) {
      return { json: { deleted: id, revoked_tokens: (await manage.accounts.delete(app, id)).revoked } };
    },
  },
};
