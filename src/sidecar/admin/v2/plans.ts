import { parsePlan } from '../../../core/account/plan.ts';
import { check, closedObject } from '../../../input/lenient.ts';
import { noSuchPlan } from '../../../store/plan-store.ts';
import { planReport } from '../../../store/reports.ts';
import { cappedEndpoints } from '../v1.ts';
import type { AdminRoute } from './context.ts';
import { objectIn, PAGING, pageOf } from './context.ts';

export const PLAN_ROUTES: Record<string, AdminRoute> = {
  list_plans: {
    at: 'GET /plans',
    async handle({ plans, app, query }) {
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

  put_plan: {
    at: 'PUT /plans/{id}',
    async handle(context) {
      const { plans, app, id, profile, mayGrant } = context;
      const { finished: _, ...body } = await objectIn(context, { app, id });
      const given = parsePlan({ ...body, endpoints: body.endpoints ?? profile.defaultEndpoints });
      const plan = parsePlan({ ...given, endpoints: cappedEndpoints(given.endpoints ?? [], mayGrant) });
      const { isNew } = await plans.set(app, id, () => plan);
      context.adminChanged('plan', 'saved', id);
      return { status: isNew ? 201 : 200, json: planReport({ document: plan, isSpread: true }) };
    },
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
