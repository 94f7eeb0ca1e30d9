import { isDeepStrictEqual } from 'node:util';
import type { Uses } from '../guards/guard.ts';
import type { Token } from '../token/token.ts';
import { AMBIGUOUS, type Call } from './call.ts';
import { checkFilterable, checkRewriteInstalled } from './filterable.ts';
import { checkQueryFields, readQuery } from './guarded.ts';
import { checkApp, checkExpiry } from './identity.ts';
import { checkReferrer } from './referrer.ts';
import type { Refusal } from './refusal.ts';
import { checkEndpoint, checkIndices } from './scope.ts';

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
  const judgement = judgeReading(call, token, query, guard);
  if (judgement.refusal) return judgement;

  for (const { call: other, by } of call.others) {
    if (other.match.route?.public && token.fields === undefined) continue;
    const otherQuery = other.match.route === call.match.route ? query : readQuery(other, token);
    const refusal = checkApp(other, token) ?? judgeReading(other, token, otherQuery, guard).refusal;
    if (refusal && by === 'spelling') return { refusal, reported: undefined };
    if (refusal || !isHandledAlike(call, other, token)) return { refusal: AMBIGUOUS[by], reported: undefined };
  }
  return judgement;
}

/** Whether the API would get the same secret, and the filter would look for items in the same places. */
function isHandledAlike({ match, profile }: Call, { match: other }: Call, { fields }: Token): boolean {
  const keepsSecret = ({ route }: Call['match']) => Boolean(route?.token_api || route?.keeps_secret);
  const shapeOf = ({ route }: Call['match']) => route?.reply ?? profile.reply;
  return keepsSecret(match) === keepsSecret(other) && (!fields || isDeepStrictEqual(shapeOf(match), shapeOf(other)));
}

function judgeReading(call: Call, token: Token, query: Uses | Refusal, guard: GuardMode): Judgement {
  const isUnread = 'reason' in query;
  const finding = isUnread ? query : checkQueryFields(call, token, query);
  // An index limit holds in either mode, and an unread query could name any index.
  const isOnlyReported = guard === 'report' && !(isUnread && token.indices.length > 0);
  const enforced = isOnlyReported ? undefined : finding;

  const refusal =
    (enforced?.reason === 'bad_request' ? enforced : undefined) ??
    checkReferrer(call, token) ??
    checkEndpoint(call, token) ??
    checkIndices(call, token, isUnread ? [] : query.indices) ??
    enforced ??
    checkFilterable(call, token) ??
    checkRewriteInstalled(call, token);
  return { refusal, reported: isOnlyReported && !refusal ? finding : undefined };
}
