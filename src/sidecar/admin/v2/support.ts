// What answers a customer's question: the audit trail, the refusals, and who is near a limit.

import { z } from 'zod';
import { isRecordId } from '../../../core/audit/record.ts';
import { isFingerprint, toFingerprint } from '../../../core/token/fingerprint.ts';
import { check, closedObject, parsed, text } from '../../../input/lenient.ts';
import { parseSince } from '../../../input/time.ts';
import type { AdminRoute } from './context.ts';
import { idFilter, PAGING, pageOf } from './context.ts';

const auditQuery = (now: number) =>
  closedObject({
    limit: PAGING.limit,
    after: z
      .string()
      .refine((id) => id === '' || isRecordId(id), 'must be the "next" of an earlier page')
      .optional(),
    account: idFilter,
    plan: idFilter,
    token: text.refine(isFingerprint, 'must be a fingerprint').optional(),
    since: parsed((source) => parseSince(source, now)).optional(),
  });

export const SUPPORT_ROUTES: Record<string, AdminRoute> = {
  read_audit: {
    at: 'GET /audit',
    async handle({ manage, app, query }) {
      const { limit, ...filter } = check(auditQuery(await manage.now()), query);
      const { items, next } = await pageOf(manage.trail({ ...filter, app, most: limit + 1 }), limit, ({ id }) => id);
      return { json: { data: items, next } };
    },
  },

  get_revoked_token: {
    at: 'GET /revoked-tokens/{id}',
    handle: async ({ manage, id }) => ({ json: await manage.revoked(id) }),
  },

  read_account_refusals: {
    at: 'GET /accounts/{id}/refusals',
    async handle({ manage, app, id, flushSums }) {
      await flushSums();
      return { json: await manage.activity.accountRefusals(app, id) };
    },
  },

  read_token_refusals: {
    at: 'GET /tokens/{id}/refusals',
    async handle({ manage, id, flushSums }) {
      await flushSums();
      return { json: await manage.activity.tokenRefusals(toFingerprint(id)) };
    },
  },

  list_near_limit: {
    at: 'GET /near-limit',
    async handle({ manage, app, query, flushSums }) {
      const { limit } = check(closedObject({ limit: PAGING.limit }), query);
      await flushSums();
      return { json: { data: await manage.nearLimit(app, limit) } };
    },
  },
};
