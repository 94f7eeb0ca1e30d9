import { versionOf } from '../../../core/audit/deed.ts';
import { ruleNotices } from '../../../core/rules/notices.ts';
import { check, closedObject } from '../../../input/lenient.ts';
import type { SavedPlan } from '../../../manage/plans.ts';
import { planReport } from '../../../manage/reports.ts';
import type { AdminCall, AdminReply, AdminRoute } from './context.ts';
import { objectIn, PAGING, pageOf, SEARCHING } from './context.ts';

const shown = ({ apis }: AdminCall, plan: Parameters<typeof planReport>[0]) => ({
  json: { ...planReport(plan), notices: ruleNotices(plan.document, plan.document.app, apis) },
  version: versionOf.plan(plan.document),
});

const saved = (call: AdminCall, { document, isNew }: SavedPlan): AdminReply => ({
  status: isNew ? 201 : 200,
  ...shown(call, { document, isSpread: true }),
});

/** What a GET has returned may be sent back. */
async function keysIn(call: AdminCall) {
  const {
    finished: _,
    notices: __,
    ...keys
  } = await objectIn(call, { app: call.app, ...(call.id && { id: call.id }) });
  return keys;
}

export const PLAN_ROUTES: Record<string, AdminRoute> = {
  list_plans: {
    at: 'GET /plans',
    async handle(call) {
      const { manage, app, query } = call;
      if ('q' in query) {
        const { items, ...paging } = await manage.search.plans(app, check(closedObject(SEARCHING), query));
        return { json: { data: items.map(planReport), ...paging } };
      }
      const { limit, after } = check(closedObject(PAGING), query);
      const { items, next } = await pageOf(manage.plans.pages(app, after), limit, ({ document }) => document.id);
      return { json: { data: items.map(planReport), next } };
    },
  },

  get_plan: {
    at: 'GET /plans/{id}',
    handle: async (call) => shown(call, await call.manage.plans.get(call.app, call.id)),
  },

  create_plan: {
    at: 'POST /plans',
    handle: async (call) => saved(call, await call.manage.plans.create(call.app, await keysIn(call))),
  },

  put_plan: {
    at: 'PUT /plans/{id}',
    handle: async (call) => saved(call, await call.manage.plans.replace(call.app, call.id, await keysIn(call))),
  },

  update_plan: {
    at: 'PATCH /plans/{id}',
    handle: async (call) => saved(call, await call.manage.plans.update(call.app, call.id, await keysIn(call))),
  },

  delete_plan: {
    at: 'DELETE /plans/{id}',
    async handle({ manage, app, id }) {
      await manage.plans.delete(app, id);
      return { json: { deleted: id } };
    },
  },
};
