import { STATES } from '../../../core/account/account.ts';
import { usageRows } from '../../../core/account/history.ts';
import { versionOf } from '../../../core/audit/deed.ts';
import { noticesFor } from '../../../core/rules/notices.ts';
import { parseToken, type TokenDocument } from '../../../core/token/document.ts';
import { forCustomers } from '../../../core/token/endpoint.ts';
import { toFingerprint } from '../../../core/token/fingerprint.ts';
import { unlimitedNotices } from '../../../core/token/notices.ts';
import { checkPrincipal } from '../../../core/token/principal.ts';
import { edited, endingAt } from '../../../core/token/revise.ts';
import { USUAL_GRACE } from '../../../core/token/rotation.ts';
import { InputError } from '../../../input/input-error.ts';
import { check, closedObject, isRecord, oneOf, parsed, text, withoutNulls } from '../../../input/lenient.ts';
import { parseDuration, parseEnd } from '../../../input/time.ts';
import { TOKEN_ORDERS } from '../../../manage/browse.ts';
import { tokenReport } from '../../../manage/reports.ts';
import type { NewToken } from '../../../manage/token-changes.ts';
import type { StoredToken } from '../../../store/records/locate.ts';
import type { AdminCall, AdminReply, AdminRoute } from './context.ts';
import { idFilter, objectIn, PERIOD, pageOf, SEARCHING, WITH_ACTIVITY } from './context.ts';

const listQuery = closedObject({
  ...SEARCHING,
  ...WITH_ACTIVITY,
  q: SEARCHING.q.optional(),
  sort: oneOf(...TOKEN_ORDERS).optional(),
  unused_for: parsed(parseDuration).optional(),
  account: idFilter,
  plan: idFilter,
  state: oneOf(...STATES).optional(),
  name: text.optional(),
});
const rotation = closedObject({ grace: parsed(parseDuration).prefault(USUAL_GRACE) });
const ofWorkload = closedObject({ principal: parsed(checkPrincipal).optional() });
const ending = closedObject({
  expires_at: parsed((end) => (/^\d{9,10}$/.test(end) ? Number(end) : parseEnd(end))).optional(),
});

/** As in JSON Merge Patch, a key that is absent stays and a null removes one. */
function patched(before: TokenDocument, patch: Record<string, unknown>, now: number): TokenDocument {
  const { expires_at, metadata = {}, notices: _, ...rest } = patch;
  const fixed = ['id', 'uuid', 'app_uuid', 'principal', 'rotation', 'created_at', 'updated_at'].find(
    (key) => key in rest,
  );
  if (fixed) throw new InputError(`${fixed}: is set by Tollgate`);
  if (!isRecord(metadata)) throw new InputError('metadata: must be an object');
  const end = check(ending, { expires_at }).expires_at;
  if (end !== undefined && end < now) throw new InputError('expires_at: is in the past');

  const merged = withoutNulls(
    { ...before.metadata, ...metadata, ...(expires_at === null && { seconds_valid: null }) },
    (key) => key === 'seconds_valid' || key in metadata,
  );
  const setsLife = expires_at !== undefined || 'seconds_valid' in metadata;
  const document = edited(parseToken({ ...before, ...rest, metadata: merged }), before, now, setsLife);
  return end === undefined ? document : endingAt(document, end);
}

async function reportsOf({ manage, query, flushSums }: AdminCall, tokens: readonly StoredToken[]) {
  const now = await manage.now();
  if (query.with !== 'activity') return tokens.map((token) => tokenReport(token, now));
  await flushSums();
  const activity = await manage.activity.ofTokens(tokens.map(({ document }) => document));
  return tokens.map((token, i) => ({ ...tokenReport(token, now), activity: activity[i] }));
}

async function shown(
  call: AdminCall,
  { uuid }: TokenDocument,
  more: { secret?: string | undefined; notices?: string[] },
) {
  const stored = await call.manage.find.token(uuid.id);
  const [report] = await reportsOf(call, [stored]);
  return { json: { secret: more.secret, ...report, notices: more.notices }, version: versionOf.token(stored.document) };
}

/** A route that does something to the token in its path, and answers with that token. */
function showing(at: string, act: (call: AdminCall, id: string) => Promise<TokenDocument>): AdminRoute {
  async function handle(call: AdminCall): Promise<AdminReply> {
    const document = await act(call, toFingerprint(call.id));
    return shown(call, document, { notices: noticesFor(document, call.apis) });
  }
  return { at, handle };
}

export const TOKEN_ROUTES: Record<string, AdminRoute> = {
  list_tokens: {
    at: 'GET /tokens',
    async handle(call) {
      const { manage, app, query } = call;
      const { with: _, ...wanted } = check(listQuery, query);
      const { limit, after, q, sort, unused_for } = wanted;
      const { items, ...paging } = await ((q ?? sort ?? unused_for) === undefined
        ? pageOf(manage.find.inOrder(app, wanted, after), limit, ({ document }) => document.uuid.id)
        : manage.search.tokens(app, wanted));
      return { json: { data: await reportsOf(call, items), ...paging } };
    },
  },

  create_token: {
    at: 'POST /tokens',
    async handle(call) {
      const { manage, app, apis, isCapped, idempotency } = call;
      const { principal, ...body } = await objectIn(call);
      // An unset variable in a sign-up flow must not give a customer a token that nothing limits.
      if ('account' in body && !body.account) throw new InputError('account: must name an account, or be left out');
      const usual = isCapped ? apis.defaultEndpoints(app) : forCustomers(apis.defaultEndpoints(app));
      const token: NewToken = {
        app,
        endpoints: body.account || body.role ? [] : usual,
        apply: (blank, now) => patched(blank, withoutNulls(body) as typeof body, now),
      };
      const workload = check(ofWorkload, { principal }).principal;
      const { secret, document } = workload
        ? { secret: undefined, document: await manage.tokens.createForWorkload(workload, token) }
        : await manage.tokens.create({
            ...token,
            idempotency: idempotency && { ...idempotency, request: ['create', body] },
          });
      const notices = [...unlimitedNotices(document), ...noticesFor(document, apis)];
      return { status: 201, ...(await shown(call, document, { secret, notices })) };
    },
  },

  get_token: showing('GET /tokens/{id}', async ({ manage }, id) => (await manage.find.token(id)).document),

  read_token_history: {
    at: 'GET /tokens/{id}/history',
    async handle({ manage, id, query }) {
      const history = await manage.tokenHistory(toFingerprint(id), check(closedObject(PERIOD), query));
      return { json: { data: usageRows(history), next: null } };
    },
  },

  update_token: showing('PATCH /tokens/{id}', async (call, id) => {
    const patch = await objectIn(call);
    return call.manage.tokens.update(id, { apply: (before, now) => patched(before, patch, now) });
  }),
  suspend_token: showing('POST /tokens/{id}/suspend', ({ manage }, id) => manage.tokens.setSuspended(id, true)),
  resume_token: showing('POST /tokens/{id}/resume', ({ manage }, id) => manage.tokens.setSuspended(id, false)),
  reset_token: showing(
    'POST /tokens/{id}/reset',
    async ({ manage }, id) => (await manage.tokens.resetUsage(id)).document,
  ),
  end_grace: showing('POST /tokens/{id}/end-grace', ({ manage }, id) => manage.tokens.endGrace(id)),

  rotate_token: {
    at: 'POST /tokens/{id}/rotate',
    async handle(call) {
      const { manage, id, idempotency, readBody } = call;
      const { grace } = check(rotation, await readBody('{}'));
      const { secret, document } = await manage.tokens.rotate(toFingerprint(id), grace, idempotency);
      return shown(call, document, { secret });
    },
  },

  revoke_token: {
    at: 'DELETE /tokens/{id}',
    async handle({ manage, id }) {
      await manage.tokens.revoke(toFingerprint(id));
      return { json: { deleted: toFingerprint(id) } };
    },
  },
};
