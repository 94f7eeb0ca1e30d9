import { billCsv, checkMetadataColumn } from '../../../core/billing/bill-csv.ts';
import { parsePeriod } from '../../../core/billing/period.ts';
import { check, closedObject, oneOf, parsed, wholeNumber } from '../../../input/lenient.ts';
import { notedGrantReport } from '../../../manage/reports.ts';
import type { AdminRoute } from './context.ts';
import { idFilter, objectIn } from './context.ts';

const billQuery = closedObject({
  period: parsed(parsePeriod).default('current'),
  account: idFilter,
  limit: wholeNumber(1, Number.MAX_SAFE_INTEGER).default(Number.MAX_SAFE_INTEGER),
  format: oneOf('json', 'csv').default('json'),
  meta: parsed((keys) => [...new Set(keys.split(','))].map(checkMetadataColumn)).default([]),
});

async function* firstRows<Row>(pages: AsyncIterable<Row[]>, most: number): AsyncGenerator<Row[]> {
  let room = most;
  for await (const page of pages) {
    yield page.slice(0, room);
    room -= page.length;
    if (room <= 0) return;
  }
}

export const BILLING_ROUTES: Record<string, AdminRoute> = {
  read_bill: {
    at: 'GET /bill',
    async handle({ manage, app, query }) {
      const { format, meta, limit, ...filter } = check(billQuery, query);
      const pages = firstRows(manage.bill({ ...filter, app }), limit);
      return format === 'csv' ? { csv: billCsv(pages, meta) } : { pages };
    },
  },

  list_grants: {
    at: 'GET /accounts/{id}/grants',
    async handle({ manage, app, id }) {
      const [grants, now] = await Promise.all([manage.grants.list(app, id), manage.now()]);
      return { json: { data: grants.map((grant) => notedGrantReport(grant, now)) } };
    },
  },

  create_grant: {
    at: 'POST /accounts/{id}/grants',
    async handle(call) {
      const { manage, app, id, idempotency } = call;
      const { grant, isNew, notices } = await manage.grants.make(app, id, await objectIn(call), idempotency?.key);
      return { status: isNew ? 201 : 200, json: { ...notedGrantReport(grant, await manage.now()), notices } };
    },
  },

  revoke_grant: {
    at: 'DELETE /accounts/{id}/grants/{grant}',
    async handle({ manage, app, id, innerId }) {
      return { json: notedGrantReport(await manage.grants.revoke(app, id, innerId), await manage.now()) };
    },
  },
};
