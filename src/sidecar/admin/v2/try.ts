import { z } from 'zod';
import { filterWhole } from '../../../core/fields/json-filter.ts';
import { Unfilterable } from '../../../core/fields/json-tokens.ts';
import { replyScope } from '../../../core/fields/reply-scope.ts';
import type { Decision } from '../../../core/gate/decision.ts';
import { rulesForReply, shapeOf } from '../../../core/rules/call.ts';
import { isFault } from '../../../core/rules/refusal.ts';
import { parseIpAddress } from '../../../core/token/address.ts';
import { hintIn, isFingerprint, toFingerprint } from '../../../core/token/fingerprint.ts';
import { InputError } from '../../../input/input-error.ts';
import { check, checkedBy, closedObject, listOf, text } from '../../../input/lenient.ts';
import { parseHeader, targetOf } from '../../../input/request.ts';
import { StoreUnavailable } from '../../../store/redis/connection.ts';
import type { AdminCall, AdminReply } from './context.ts';
import { objectIn } from './context.ts';

const anyText = z.string('must be text');
const question = closedObject({
  token: text,
  url: checkedBy(targetOf),
  method: text.default('GET'),
  headers: listOf(
    anyText.regex(/^\s*[\w-]+\s*:.*$/, 'must look like "Name: value"').transform(parseHeader),
    100,
  ).default([]),
  body: anyText.default(''),
  address: text.refine((given) => parseIpAddress(given) !== undefined, 'must be an IP address').default('127.0.0.1'),
  reply: anyText.optional(),
});

export async function tryRequest(call: AdminCall): Promise<AdminReply> {
  const { token: named, reply, ...asked } = check(question, await objectIn(call));
  const whole = await inFull(call, named);
  const token = { fingerprint: toFingerprint(whole), standsForToken: isFingerprint(whole) };
  const { decision, answer } = await call.manage.explain({ ...asked, ...token });
  if (decision.refusal && isFault(decision.refusal.reason)) throw new StoreUnavailable(decision.refusal.cause);
  return {
    json: { ...answer, reply: reply === undefined || decision.refusal ? undefined : filtered(reply, decision) },
  };
}

/** The console shows only the start of a fingerprint, and of a secret. */
async function inFull({ manage, app }: AdminCall, named: string): Promise<string> {
  const isStart = /^sha256:[\da-f]{6,63}$/.test(named);
  if (!isStart && !hintIn(named)) return named;
  const { items } = await manage.search.tokens(app, { q: named, limit: 20, after: '' });
  const [found, other] = items.map(({ document }) => document.uuid.id).filter((id) => !isStart || id.startsWith(named));
  if (other) throw new InputError('token: several tokens start so; give the whole fingerprint');
  return found ?? named;
}

/** As the rewrite service would give a successful reply. */
function filtered(reply: string, { call, token, selection }: Decision): string {
  const rules = call && token && rulesForReply(call, token);
  if (!rules) return reply;
  try {
    return filterWhole(replyScope(rules, shapeOf(call), { selection }), Buffer.from(reply)).toString();
  } catch (error) {
    throw error instanceof Unfilterable ? new InputError(`reply: cannot be filtered, since ${error.message}`) : error;
  }
}
