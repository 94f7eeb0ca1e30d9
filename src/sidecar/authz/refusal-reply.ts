// What a refused caller gets, in the form that its client reads.

import type { Profile } from '../../core/profile/profile.ts';
import { noRetryHeaders } from '../../core/rules/error-format.ts';
import type { Quota } from '../../core/rules/quota.ts';
import { errorBody, type Refusal, statusOf } from '../../core/rules/refusal.ts';
import type { Denial, Header } from '../../envoy/wire/check-response.ts';
import { JSON_TYPE } from './reply-headers.ts';

export interface RefusalReply extends Denial {
  headers: Header[];
}

/** In seconds. A client that tries again by itself sleeps for all of `Retry-After`, even until next month. */
const LONGEST_SLEEP = 60;

export function refusalReply(
  refusal: Refusal,
  quota: Quota | undefined,
  { faultStatus, errorFormat }: Profile,
): RefusalReply {
  const status = statusOf(refusal.reason, faultStatus);
  if (refusal.needsQueryText) return { status, headers: [JSON_TYPE], body: askForQueryText(refusal) };
  const isLongWait = refusal.reason === 'limit_exceeded' && (quota?.reset ?? Number.POSITIVE_INFINITY) > LONGEST_SLEEP;
  const headers = [JSON_TYPE, ...(isLongWait ? noRetryHeaders(errorFormat) : [])];
  return { status, headers, body: errorBody(refusal, status, errorFormat) };
}

/** GraphQL clients then send the text. Apollo's does so only if the body has no key that a GraphQL result lacks. */
function askForQueryText({ reason, message }: Refusal): string {
  const extensions = { code: 'PERSISTED_QUERY_NOT_SUPPORTED', reason, message };
  return JSON.stringify({ errors: [{ message: 'PersistedQueryNotSupported', extensions }] });
}
