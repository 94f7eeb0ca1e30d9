import { parseToken, stamp, type TokenDraft } from '../../core/token/document.ts';
import { plainName } from '../../core/token/endpoint.ts';
import { isFingerprint, toFingerprint } from '../../core/token/fingerprint.ts';
import { noticesOnSave } from '../../core/token/notices.ts';
import { usageReport } from '../../core/token/window.ts';
import { isRecord, withoutNulls } from '../../input/lenient.ts';
import type { StoredToken, TokenStore } from '../../store/token-store.ts';
import { ApiError, noSuchToken } from './json-io.ts';

export interface Context {
  store: TokenStore;
  app: string;
  /** The secret or fingerprint in the path, where the route has one. */
  id: string;
  /** The only endpoints that this caller may grant, unless it is empty. */
  mayGrant: readonly string[];
  readBody(): Promise<unknown>;
  changed(change: 'saved' | 'revoked' | 'usage_reset', fingerprint: string): void;
}

/** Resolves to a JSON value, or to the pages of a JSON array. */
type Operation = (context: Context) => Promise<string | object | AsyncIterable<object[]>>;

async function existing({ store, app, id }: Context): Promise<StoredToken> {
  const stored = await store.get(toFingerprint(id));
  if (stored?.document.app_uuid.id !== app) throw noSuchToken();
  return stored;
}

/** As in Apisearch, a token that names no endpoint gets the whole cap. */
function capped(draft: TokenDraft, cap: readonly string[]): TokenDraft {
  if (cap.length === 0) return draft;
  if (draft.endpoints.length === 0) return { ...draft, endpoints: [...cap] };
  if (draft.endpoints.every((entry) => cap.map(plainName).includes(plainName(entry)))) return draft;
  throw new ApiError(403, 'endpoint_denied', `A token may be granted only these endpoints: ${cap.join(', ')}.`);
}

async function putToken(context: Context): Promise<string> {
  const { store, app, id } = context;
  const body = withoutNulls(await context.readBody());
  if (!isRecord(body)) throw new ApiError(400, 'bad_request', 'The body must be a token, as a JSON object.');
  const draft = capped(parseToken({ ...body, uuid: id, app_uuid: app }), context.mayGrant);

  if (isFingerprint(id)) {
    // A fingerprint names a token that exists. A client that edits from an old listing must not undo a revoke.
    const [, now] = await Promise.all([existing(context), store.now()]);
    const edited = await store.edit(id, ({ created_at }) => stamp(draft, { created_at, updated_at: now }));
    if (!edited) throw noSuchToken();
  } else {
    await store.put(draft);
  }
  context.changed('saved', draft.uuid.id);
  return ['Token saved.', ...noticesOnSave(draft)].join(' ');
}

async function revoke({ store, app, changed }: Context, fingerprint: string): Promise<boolean> {
  const existed = await store.revoke(fingerprint, app);
  if (existed) changed('revoked', fingerprint);
  return existed;
}

/** By route name. */
export const OPERATIONS: Record<string, Operation> = {
  v1_put_token: putToken,

  // Apisearch answers 200 either way, and its clients throw on a 404.
  v1_delete_token: async (context) =>
    (await revoke(context, toFingerprint(context.id))) ? 'Token deleted.' : 'No such token; nothing deleted.',

  v1_get_tokens: async ({ store, app }) =>
    (async function* () {
      for await (const page of store.list(app)) yield page.map(({ document }) => document);
    })(),

  async v1_delete_tokens(context) {
    let count = 0;
    for await (const page of context.store.list(context.app)) {
      const removed = await Promise.all(page.map(({ document }) => revoke(context, document.uuid.id)));
      count += removed.filter(Boolean).length;
    }
    return `Tokens deleted: ${count}.`;
  },

  v1_get_token_usage: async (context) => usageReport(await context.store.usageOf(await existing(context))),

  async v1_delete_token_usage(context) {
    const { document } = await existing(context);
    await context.store.resetUsage(document.uuid.id);
    context.changed('usage_reset', document.uuid.id);
    return 'Usage reset.';
  },
};
