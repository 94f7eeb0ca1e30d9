// The token API, with the routes and replies that Apisearch's clients expect.

import { parseToken, stamp, type TokenDocument, type TokenDraft } from '../../core/token/document.ts';
import { plainName } from '../../core/token/endpoint.ts';
import { isFingerprint, toFingerprint } from '../../core/token/fingerprint.ts';
import { keptFromManaging } from '../../core/token/managers.ts';
import { noticesOnSave } from '../../core/token/notices.ts';
import { keepingNewKeys } from '../../core/token/revise.ts';
import { usageReport } from '../../core/token/window.ts';
import { isRecord, withoutNulls } from '../../input/lenient.ts';
import type { StoredToken } from '../../store/records/locate.ts';
import type { TokenStore } from '../../store/records/token-store.ts';
import { pagesOf } from '../../store/redis/hashes.ts';
import { resetReport } from '../../store/reports.ts';
import type { TokenChange } from '../monitor/monitor.ts';
import { ApiError, noSuchTokenInApp } from './json-io.ts';

export interface Context {
  store: TokenStore;
  app: string;
  /** The secret or fingerprint in the path, where the route has one. */
  id: string;
  /** The only endpoints that this caller may grant, unless it is empty. */
  mayGrant: readonly string[];
  /** Whether the caller is the god token or an admin. */
  isAdmin: boolean;
  readBody(ifEmpty?: string): Promise<unknown>;
  changed(change: TokenChange, fingerprint: string): void;
}

/** Resolves to a JSON value, or to the pages of a JSON array. */
type Operation = (context: Context) => Promise<string | object | AsyncIterable<object[]>>;

export async function existingToken({ store, app, id }: Pick<Context, 'store' | 'app' | 'id'>): Promise<StoredToken> {
  const stored = await store.find(toFingerprint(id), app);
  if (!stored) throw noSuchTokenInApp();
  return stored;
}

/** As in Apisearch, a token that names no endpoint gets the whole cap. */
export function cappedEndpoints(endpoints: string[], cap: readonly string[]): string[] {
  if (cap.length === 0) return endpoints;
  if (endpoints.length === 0) return [...cap];
  if (endpoints.every((entry) => cap.map(plainName).includes(plainName(entry)))) return endpoints;
  throw new ApiError(403, 'endpoint_denied', `A token may be granted only these endpoints: ${cap.join(', ')}.`);
}

/** Or any token that may write tokens could make itself an admin, or take a customer's token out of its quota. */
const mayTouch = ({ isAdmin }: Context, token: TokenDraft) => isAdmin || !(token.admin || token.account);

function checkMayTouch(context: Context, token: TokenDraft): void {
  if (mayTouch(context, token)) return;
  throw new ApiError(
    403,
    'endpoint_denied',
    "Only an admin may read, make, change or revoke an admin's or an account's token.",
  );
}

async function putToken(context: Context): Promise<string> {
  const { store, app, id } = context;
  const body = withoutNulls(await context.readBody());
  if (!isRecord(body)) throw new ApiError(400, 'bad_request', 'The body must be a token, as a JSON object.');
  // A client may send back what it has listed, but only a rotation changes a token's secrets.
  const given = parseToken({ ...body, uuid: id, app_uuid: app, rotation: null });
  const draft = { ...given, endpoints: cappedEndpoints(given.endpoints, context.mayGrant) };
  checkMayTouch(context, draft);

  const now = await store.now();
  const replacing = (before: TokenDocument | undefined) => {
    if (before?.app_uuid.id === app) checkMayTouch(context, before);
    const whole = keepingNewKeys(draft, before);
    const times = { created_at: before?.created_at ?? now, updated_at: now };
    return stamp(before ? keptFromManaging(whole, before) : whole, times);
  };
  // A fingerprint names a token that exists. A client that edits from an old listing must not undo a revoke.
  const saved = isFingerprint(id)
    ? await store.edit(id, replacing, { onlyApp: app })
    : (await store.change(draft.uuid.id, replacing)).document;
  if (!saved) throw noSuchTokenInApp();
  context.changed('saved', saved.uuid.id);
  const isKept = String(saved.endpoints) !== String(draft.endpoints);
  const kept = `Its endpoints are ${saved.endpoints.join(', ')}, or it could manage tokens. Name "tokens" among them to allow that.`;
  return ['Token saved.', ...(isKept ? [kept] : []), ...noticesOnSave(draft)].join(' ');
}

async function revoke(context: Context, fingerprint: string): Promise<boolean> {
  const existed = await context.store.revoke(fingerprint, context.app, (token) => checkMayTouch(context, token));
  if (existed) context.changed('revoked', fingerprint);
  return existed;
}

/** By route name. */
export const OPERATIONS: Record<string, Operation> = {
  v1_put_token: putToken,

  // Apisearch answers 200 either way, and its clients throw on a 404.
  v1_delete_token: async (context) =>
    (await revoke(context, toFingerprint(context.id))) ? 'Token deleted.' : 'No such token; nothing deleted.',

  v1_get_tokens: async (context) =>
    (async function* () {
      for await (const page of context.store.list(context.app))
        yield page.map(({ document }) => document).filter((token) => mayTouch(context, token));
    })(),

  async v1_delete_tokens(context) {
    const fingerprints: string[] = [];
    // All are looked at first: a caller that may not revoke them all must not be told that it has.
    for await (const page of context.store.list(context.app)) {
      for (const { document } of page) checkMayTouch(context, document);
      fingerprints.push(...page.map(({ document }) => document.uuid.id));
    }
    let count = 0;
    for (const page of pagesOf(fingerprints)) {
      count += (await Promise.all(page.map((fingerprint) => revoke(context, fingerprint)))).filter(Boolean).length;
    }
    return `Tokens deleted: ${count}.`;
  },

  async v1_get_token_usage(context) {
    const token = await existingToken(context);
    checkMayTouch(context, token.document);
    return usageReport(await context.store.usageOf(token));
  },

  async v1_delete_token_usage(context) {
    const token = await existingToken(context);
    const { document } = token;
    checkMayTouch(context, document);
    await context.store.resetUsage(document.uuid.id);
    context.changed('usage_reset', document.uuid.id);
    return resetReport(token);
  },
};
