import { STATES, tokenFits } from '../../../core/account/account.ts';
import { dayRange, usageRows } from '../../../core/account/history.ts';
import { noticesFor } from '../../../core/rules/notices.ts';
import type { TokenDocument } from '../../../core/token/document.ts';
import { parseToken, stamp } from '../../../core/token/document.ts';
import { forCustomers } from '../../../core/token/endpoint.ts';
import { fingerprintOf, toFingerprint } from '../../../core/token/fingerprint.ts';
import { keptFromManaging, withUsualEndpoints } from '../../../core/token/managers.ts';
import { unlimitedNotices } from '../../../core/token/notices.ts';
import { edited, endingAt, withSuspension } from '../../../core/token/revise.ts';
import { idOf, USUAL_GRACE, withGraceEnded } from '../../../core/token/rotation.ts';
import { InputError } from '../../../input/input-error.ts';
import { check, closedObject, isRecord, oneOf, parsed, text, withoutNulls } from '../../../input/lenient.ts';
import { parseDuration, parseEnd } from '../../../input/time.ts';
import { ownerOf } from '../../../store/records/layout.ts';
import { tokenReport } from '../../../store/reports.ts';
import { noSuchTokenInApp } from '../json-io.ts';
import { cappedEndpoints, existingToken } from '../v1.ts';
import type { AdminContext, AdminReply, AdminRoute } from './context.ts';
import { idFilter, objectIn, PAGING, PERIOD, pageOf } from './context.ts';
import { issueSecret } from './issue-secret.ts';
import { searchTokens } from './search.ts';

const listQuery = closedObject({
  ...PAGING,
  account: idFilter,
  plan: idFilter,
  state: oneOf(...STATES).optional(),
  name: text.optional(),
});
const rotation = closedObject({ grace: parsed(parseDuration).prefault(USUAL_GRACE) });
const ending = closedObject({
  expires_at: parsed((end) => (/^\d{9,10}$/.test(end) ? Number(end) : parseEnd(end))).optional(),
});

async function shown({ store }: AdminContext, document: TokenDocument | undefined) {
  const [token, now] = await Promise.all([document && store.find(document.uuid.id), store.now()]);
  if (!token) throw noSuchTokenInApp();
  return tokenReport(token, now);
}

async function edit(context: AdminContext, revise: (before: TokenDocument) => TokenDocument): Promise<AdminReply> {
  const { store, app, id } = context;
  const document = await store.edit(toFingerprint(id), revise, { onlyApp: app });
  if (!document) throw noSuchTokenInApp();
  context.changed('saved', document.uuid.id);
  return { json: { ...(await shown(context, document)), notices: noticesFor(document, context.profile) } };
}

/** As in JSON Merge Patch, a key that is absent stays and a null removes one. */
function patched(
  before: TokenDocument,
  patch: Record<string, unknown>,
  { mayGrant, profile }: AdminContext,
  now: number,
): TokenDocument {
  const { expires_at, metadata = {}, notices: _, ...rest } = patch;
  const fixed = ['id', 'uuid', 'app_uuid', 'rotation', 'created_at', 'updated_at'].find((key) => key in rest);
  if (fixed) throw new InputError(`${fixed}: is set by Tollgate`);
  if (!isRecord(metadata)) throw new InputError('metadata: must be an object');
  const end = check(ending, { expires_at }).expires_at;
  if (end !== undefined && end < now) throw new InputError('expires_at: is in the past');

  const merged = withoutNulls(
    { ...before.metadata, ...metadata, ...(expires_at === null && { seconds_valid: null }) },
    (key) => key === 'seconds_valid' || key in metadata,
  );
  const draft = withUsualEndpoints(
    parseToken({ ...before, ...rest, metadata: merged }),
    before,
    profile.defaultEndpoints,
  );
  // The plan's endpoints were capped when it was saved.
  const endpoints = draft.account && draft.endpoints.length === 0 ? [] : cappedEndpoints(draft.endpoints, mayGrant);
  const document = edited(
    { ...draft, endpoints },
    before,
    now,
    expires_at !== undefined || 'seconds_valid' in metadata,
  );
  return end === undefined ? document : endingAt(document, end);
}

export const TOKEN_ROUTES: Record<string, AdminRoute> = {
  list_tokens: {
    at: 'GET /tokens',
    async handle(context) {
      const { store, app, query } = context;
      if ('q' in query) return searchTokens(context);
      const { limit, after, ...filter } = check(listQuery, query);
      const now = await store.now();
      const { items, next } = await pageOf(
        store.inOrder(app, filter.account, after),
        limit,
        ({ document }) => document.uuid.id,
        ({ document, membership }) => tokenFits(document, membership, filter, now),
      );
      return { json: { data: items.map((token) => tokenReport(token, now)), next } };
    },
  },

  create_token: {
    at: 'POST /tokens',
    async handle(context) {
      const { store, app, profile } = context;
      const [body, now] = await Promise.all([objectIn(context), store.now()]);
      // An unset variable in a sign-up flow must not give a customer a token that nothing limits.
      if ('account' in body && !body.account) throw new InputError('account: must name an account, or be left out');
      const usual = context.mayGrant.length > 0 ? profile.defaultEndpoints : forCustomers(profile.defaultEndpoints);
      const { secret, document } = await issueSecret(context, ['create', body], async (secret) => {
        const blank = parseToken({ uuid: secret, app_uuid: app, endpoints: body.account ? [] : usual });
        const times = { created_at: now, updated_at: now };
        const made = () => patched(stamp(blank, times), withoutNulls(body) as typeof body, context, now);
        const { document, outcome } = await store.change(fingerprintOf(secret), (before) => before ?? made());
        if (outcome === 'created') context.changed('saved', document.uuid.id);
        return document;
      });
      const notices = [...unlimitedNotices(document), ...noticesFor(document, profile)];
      return { status: 201, json: { secret, ...(await shown(context, document)), notices } };
    },
  },

  get_token: {
    at: 'GET /tokens/{id}',
    async handle(context) {
      const [token, now] = await Promise.all([existingToken(context), context.store.now()]);
      return { json: { ...tokenReport(token, now), notices: noticesFor(token.document, context.profile) } };
    },
  },

  read_token_history: {
    at: 'GET /tokens/{id}/history',
    async handle(context) {
      const { from, to } = check(closedObject(PERIOD), context.query);
      const [{ document }, now] = await Promise.all([existingToken(context), context.store.now()]);
      const history = await context.history.of(ownerOf(document), dayRange(from, to, now));
      return { json: { data: usageRows(history), next: null } };
    },
  },

  update_token: {
    at: 'PATCH /tokens/{id}',
    async handle(context) {
      const [patch, now] = await Promise.all([objectIn(context), context.store.now()]);
      return edit(context, (before) => keptFromManaging(patched(before, patch, context, now), before));
    },
  },

  suspend_token: { at: 'POST /tokens/{id}/suspend', handle: (context) => edit(context, withSuspension(true)) },
  resume_token: { at: 'POST /tokens/{id}/resume', handle: (context) => edit(context, withSuspension(false)) },
  end_grace: { at: 'POST /tokens/{id}/end-grace', handle: (context) => edit(context, withGraceEnded) },

  rotate_token: {
    at: 'POST /tokens/{id}/rotate',
    async handle(context) {
      const { grace } = check(rotation, await context.readBody('{}'));
      const id = idOf((await existingToken(context)).document);
      const { secret, document } = await issueSecret(context, ['rotate', id, grace], async (secret) => {
        const result = await context.store.rotate(toFingerprint(context.id), grace, context.app, secret);
        if (!result) throw noSuchTokenInApp();
        context.changed('rotated', result.document.uuid.id);
        return result.document;
      });
      return { json: { secret, ...(await shown(context, document)) } };
    },
  },

  revoke_token: {
    at: 'DELETE /tokens/{id}',
    async handle({ store, app, id, changed }) {
      const fingerprint = toFingerprint(id);
      if (!(await store.revoke(fingerprint, app))) throw noSuchTokenInApp();
      changed('revoked', fingerprint);
      return { json: { deleted: fingerprint } };
    },
  },
};
