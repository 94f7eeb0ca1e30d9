import type { PlanDocument } from '../../../core/account/plan.ts';
import { parsePlan } from '../../../core/account/plan.ts';
import { ruleNotices } from '../../../core/rules/notices.ts';
import { Conflict } from '../../../input/input-error.ts';
import { check, closedObject } from '../../../input/lenient.ts';
import { quote } from '../../../input/quote.ts';
import type { StoredPlan } from '../../../store/records/plan-store.ts';
import { noSuchPlan } from '../../../store/records/plan-store.ts';
import { planReport } from '../../../store/reports.ts';
import { cappedEndpoints } from '../v1.ts';
import type { AdminContext, AdminReply, AdminRoute } from './context.ts';
import { objectIn, PAGING, pageOf } from './context.ts';
import { searchPlans } from './search.ts';

type Body = Record<string, unknown>;

const shown = ({ profile }: AdminContext, plan: Pick<StoredPlan, 'document' | 'isSpread'>) => ({
  ...planReport(plan),
  notices: ruleNotices(plan.document, profile),
});

/** What a GET has returned may be sent back. */
const planIn = ({ finished: _, notices: __, ...body }: Body) => parsePlan(body);

/** `make` gives the new plan from the stored one, and is asked again if somebody else changes that first. */
async function save(
  context: AdminContext,
  id: string,
  make: (before: PlanDocument | undefined) => Body,
): Promise<AdminReply> {
  const { plans, app, mayGrant } = context;
  const { document, isNew } = await plans.set(app, id, (before) => {
    const given = planIn(make(before));
    return parsePlan({ ...given, endpoints: cappedEndpoints(given.endpoints ?? [], mayGrant) });
  });
  context.adminChanged('plan', 'saved', id);
  return { status: isNew ? 201 : 200, json: shown(context, { document, isSpread: true }) };
}

const whole = (body: Body, { profile }: AdminContext) => ({
  ...body,
  endpoints: body.endpoints ?? profile.defaultEndpoints,
});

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
    async handle(context) {
      const plan = await context.plans.get(context.app, context.id);
      if (!plan) throw noSuchPlan(context.id);
      return { json: shown(context, plan) };
    },
  },

  create_plan: {
    at: 'POST /plans',
    async handle(context) {
      const body = whole(await objectIn(context, { app: context.app }), context);
      const { id } = planIn(body);
      return save(context, id, (before) => {
        if (before) throw new Conflict(`id: there is already a plan ${quote(id)}`);
        return body;
      });
    },
  },

  put_plan: {
    at: 'PUT /plans/{id}',
    async handle(context) {
      const body = await objectIn(context, { app: context.app, id: context.id });
      return save(context, context.id, () => whole(body, context));
    },
  },

  update_plan: {
    at: 'PATCH /plans/{id}',
    async handle(context) {
      const changes = await objectIn(context, { app: context.app, id: context.id });
      return save(context, context.id, (before) => {
        if (!before) throw noSuchPlan(context.id);
        return { ...before, ...changes };
      });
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
