// The admin API. Envoy sends nothing under /v2 to it, so it takes no path away from the API behind.

import { dayRange, usageRows } from '../../../core/account/history.ts';
import { usageCsv } from '../../../core/account/usage-csv.ts';
import { isFingerprint } from '../../../core/token/fingerprint.ts';
import { check, closedObject, oneOf, text } from '../../../input/lenient.ts';
import { ACCOUNT_ROUTES } from './accounts.ts';
import type { AdminContext, AdminReply, AdminRoute } from './context.ts';
import { idFilter, PAGING, PERIOD, pageOf } from './context.ts';
import { readOverview } from './overview.ts';
import { PLAN_ROUTES } from './plans.ts';
import { TOKEN_ROUTES } from './tokens.ts';
import { tryRequest } from './try.ts';

const usageQuery = closedObject({
  ...PAGING,
  ...PERIOD,
  account: idFilter,
  token: text.refine(isFingerprint, 'must be a fingerprint').optional(),
  format: oneOf('json', 'csv').default('json'),
});

async function readUsage({ store, history, app, query }: AdminContext): Promise<AdminReply> {
  const { limit, after, from, to, account, token, format } = check(usageQuery, query);
  const range = dayRange(from, to, await store.now());
  const tokens = token === undefined ? undefined : await store.fingerprintsOf(token);
  const pages = history.read({ app, account, tokens, range, after });
  if (format === 'csv') return { csv: usageCsv(pages) };
  const { items, next } = await pageOf(pages, limit, ({ cursor }) => cursor);
  return { json: { data: items.flatMap(usageRows), next } };
}

/** By the operation's id in docs/openapi.yaml. */
export const ADMIN_ROUTES: Record<string, AdminRoute> = {
  ...PLAN_ROUTES,
  ...ACCOUNT_ROUTES,
  ...TOKEN_ROUTES,
  read_usage: { at: 'GET /usage', handle: readUsage },
  read_overview: { at: 'GET /overview', handle: readOverview },
  explain_request: { at: 'POST /explain', handle: tryRequest },
};

/** `segments` are those after `/v2/{app}`. */
export function findAdminRoute(method: string, [kind, id, ...rest]: readonly string[]): AdminRoute | undefined {
  const at = `${method} /${[kind, ...(id === undefined ? [] : ['{id}']), ...rest].join('/')}`;
  return kind?.includes('/') ? undefined : Object.values(ADMIN_ROUTES).find((route) => route.at === at);
}
