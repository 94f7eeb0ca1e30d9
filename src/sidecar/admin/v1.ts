// The token API, with the routes and replies that Apisearch's clients expect.

import { parseToken } from '../../core/token/document.ts';
import { isFingerprint, toFingerprint } from '../../core/token/fingerprint.ts';
import { noticesOnSave } from '../../core/token/notices.ts';
import { usageReport } from '../../core/token/window.ts';
import { NotFound } from '../../input/input-error.ts';
import { isRecord, withoutNulls } from '../../input/lenient.ts';
import type { Operations } from '../../manage/operations.ts';
import { resetReport } from '../../manage/reports.ts';
import { ApiError } from './json-io.ts';

export interface ApiCall {
  manage: Operations;
  app: string;
  /** The id, secret or fingerprint in the path, where the route has one. */
  id: string;
  readBody(ifEmpty?: string): Promise<unknown>;
}

/** Resolves to a JSON value, or to the pages of a JSON array. */
type Handler = (call: ApiCall) => Promise<string | object | AsyncIterable<object[]>>;

async function putToken({ manage, app, id, readBody }: ApiCall): Promise<string> {
  const body = withoutNulls(await readBody());
  if (!isRecord(body)) throw new ApiError(400, 'bad_request', 'The body must be a token, as a JSON object.');
  // A client may send back what it has listed, but only a rotation changes a token's secrets.
  const given = parseToken({ ...body, uuid: id, app_uuid: app, rotation: null });
  // A fingerprint names a token that exists. A client that edits from an old listing must not undo a revoke.
  const { draft, saved } = await manage.tokens.put(given, isFingerprint(id));
  const isKept = String(saved.endpoints) !== String(draft.endpoints);
  const kept = `Its endpoints are ${saved.endpoints.join(', ')}, or it could manage tokens. Name "tokens" among them to allow that.`;
  return ['Token saved.', ...(isKept ? [kept] : []), ...noticesOnSave(draft)].join(' ');
}

async function deleteToken({ manage, id }: ApiCall): Promise<string> {
  try {
    await manage.tokens.revoke(toFingerprint(id));
    return 'Token deleted.';
  } catch (error) {
    // Apisearch answers 200 either way, and its clients throw on a 404.
    if (error instanceof NotFound) return 'No such token; nothing deleted.';
    throw error;
  }
}

async function* listTokens({ manage, app }: ApiCall): AsyncGenerator<object[]> {
  for await (const page of manage.find.all(app)) yield page.map(({ document }) => document);
}

/** By route name. */
export const V1_ROUTES: Record<string, Handler> = {
  v1_put_token: putToken,
  v1_delete_token: deleteToken,
  v1_get_tokens: async (call) => listTokens(call),
  v1_delete_tokens: async ({ manage, app }) => `Tokens deleted: ${await manage.tokens.revokeAll(app)}.`,
  v1_get_token_usage: async ({ manage, id }) => usageReport(await manage.find.usage(toFingerprint(id))),
  v1_delete_token_usage: async ({ manage, id }) => resetReport(await manage.tokens.resetUsage(toFingerprint(id))),
};
