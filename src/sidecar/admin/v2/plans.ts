import { parsePlan } from '../../../core/account/plan.ts';
import { Conflict } from '../../../input/input-error.ts';
import { check, closedObject } from '../../../input/lenient.ts';
import { quote } from '../../../input/quote.ts';
import { noSuchPlan } from '../../../store/plan-store.ts';
import { planReport } from '../../../store/reports.ts';
import { cappedEndpoints } from '../v1.ts';
import type { AdminContext, AdminReply, AdminRoute } from './context.ts';
import { objectIn, PAGING, pageOf } from './context.ts';
import { searchPlans } from './search.ts';

async function save(
  context: AdminContext,
  { finished: _, ...body }: Record<string, unknown>,
  mayReplace: boolean,
): Promise<AdminReply> {
  const { plans, app, profile, mayGrant } = context;
  const given = parsePlan({ ...body, endpoints: body.endpoints ?? profile.defaultEndpoints });
  const plan = parsePlan({ ...given, endpoints: cappedEndpoints(given.endpoints ?? [], mayGrant) });
  const { isNew } = await plans.set(app, plan.id, (before) => {
    if (before && !mayReplace) throw new Conflict(`id: there is already a plan ${quote(plan.id)}`);
    return plan;
  });
  context.adminChanged('plan', 'saved', plan.id);
  return { status: isNew ? 201 : 200, json: planReport({ document: plan, isSpread: true }) };
}

export const PLAN_ROUTES: Record<string, AdminRoute> = {
  list_plans: {
    at: 'GET /plans',
    async handle(context) {
      const { plans, app, query } = context;
      if ('q' in query) return searchPlans(context);
      const { limit, after } = check(closedObject(PAGING), query);
      const { items, next } = await pageOf([await plans.list(app, after)], limit, ({ document }) => document.id);
      return { json: { data: items.map(planReport), next } };
    },
  },

  get_plan: {
    at: 'GET /plans/{id}',
    async handle({ plans, app, id }) {
      const plan = await plans.get(app, id);
      if (!plan) throw noSuchPlan(id);
      return { json: planReport(plan) };
    },
  },

  create_plan: {
    at: 'POST /plans',
    handle: async (context) => save(context, await objectIn(context, { app: context.app }), false),
  },

  put_plan: {
    at: 'PUT /plans/{id}',
    handle: async (context) => save(context, await objectIn(context, { app: context.app, id: context.id }), true),
  },

  delete_plan: {
    at: 'DELETE /plans/{id}',
    async handle({ plans, app, id, adminChanged }) {
      await plans.delete(app, id);
      adminChanged('plan', 'deleted', id);
      return { json: { deleted: id } };
    },
  },
};
