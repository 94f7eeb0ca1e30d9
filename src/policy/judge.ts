import type { Token } from '../token/token.ts';
import type { Call } from './call.ts';
import { checkFilterable, checkRewriteInstalled } from './filterable.ts';
import { checkApp, checkExpiry } from './identity.ts';
import { checkQueryFields, readQuery } from './query-guard.ts';
import { checkReferrer } from './referrer.ts';
import type { Refusal } from './refusal.ts';
import { checkEndpoint, checkIndices, checkMethodOverride } from './scope.ts';

export type GuardMode = 'enforce' | 'report';

export interface Judgement {
  refusal: Refusal | undefined;
  /** What the query guard would have refused, had it not been in `report` mode. */
  reported: Refusal | undefined;
}

/** Applies every rule of a token but its limits, which only the store can count. `now` is in Unix seconds. */
export function judge(call: Call, token: Token, now: number, guard: GuardMode): Judgement {
  const notAlive = checkApp(call, token) ?? checkExpiry(token, now);
  if (notAlive) return { refusal: notAlive, reported: undefined };

  const query = readQuery(call, token);
  const isUnread = 'reason' in query;
  const finding = isUnread ? query : checkQueryFields(call, token, query);
  // An index limit holds in either mode, and an unread query could name any index.
  const isOnlyReported = guard === 'report' && !(isUnread && token.indices.length > 0);
  const enforced = isOnlyReported ? undefined : finding;

  const refusal =
    checkMethodOverride(call, token) ??
    (enforced?.reason === 'bad_request' ? enforced : undefined) ??
    checkReferrer(call, token) ??
    checkEndpoint(call, token) ??
    checkIndices(call, token, isUnread ? [] : query.indices) ??
    enforced ??
    checkFilterable(call, token) ??
    checkRewriteInstalled(call, token);
  return { refusal, reported: isOnlyReported && !refusal ? finding : undefined };
}
