import { randomInt } from 'node:crypto';
import { filterWhole } from '../../core/fields/json-filter.ts';
import { replyScope } from '../../core/fields/reply-scope.ts';
import { fingerprintOf, newSecret } from '../../core/token/fingerprint.ts';
import { ADDRESS_METADATA } from '../../envoy/contract.ts';
import { type Finding, findings, SEE_CONFIG } from './finding.ts';
import { checkGuard } from './guard-checks.ts';
import { jsonLinesOf } from './leaves.ts';
import { checkLinks } from './link-check.ts';
import type { Examination, Reply } from './probe.ts';
import { headerOf, isSuccess, NO_FIELD, outcomeOf } from './probe.ts';

const NEEDS_ACCEPT = `Send the Accept header that the API asks for. For MCP, that is -H 'Accept: application/json, text/event-stream'.`;

/** Stops at a failure that would make the later checks meaningless. */
export async function* checkProxy(examination: Examination): AsyncGenerator<Finding> {
  if (examination.usesOf(examination.request)?.operations?.includes('mutation')) {
    yield findings('proxy').warning(
      'The proxy was not checked, since that would run this mutation many times.',
      'Run the doctor with a query too.',
    );
    return;
  }
  for (const check of [checkRefusal, checkAdmission]) {
    const finding = await check(examination);
    yield finding;
    if (finding.status === 'failed') return;
  }
  yield await checkLimit(examination);
  yield await checkAddress(examination);
  yield await checkFields(examination);
  yield* await checkGuard(examination);
  if (examination.tokensPath) yield await checkTokenApi(examination);
  yield await checkLinks(examination);
}

/** A gateway may guard only some names, and lead every other to the same API. */
async function isOpenUnderAnotherName({ probe, contentTypes }: Examination): Promise<boolean> {
  const reply = await probe(undefined, { headers: { host: 'tollgate-doctor.invalid' } }).catch(() => undefined);
  if (!reply || !isSuccess(reply) || reply.body.length === 0) return false;
  return typeof jsonLinesOf(reply, contentTypes) !== 'string';
}

async function checkRefusal(examination: Examination): Promise<Finding> {
  const { probe } = examination;
  const { ok, failed } = findings('refusal');
  const [bare, unknown] = [await probe(), await probe(newSecret())];
  if (bare.reason === 'token_missing' && unknown.reason === 'token_unknown') {
    if (!(await isOpenUnderAnotherName(examination))) return ok('A request without a known token is refused.');
    return failed(
      'With a made-up Host header, a request without a token got JSON.',
      'Route only the guarded names to the API, or guard every name.',
    );
  }
  const detail = `No token got ${outcomeOf(bare)} and an unknown one ${outcomeOf(unknown)}, where Tollgate refuses both with 401.`;
  if (unknown.reason === 'store_unavailable')
    return failed(detail, "Tollgate cannot reach Redis. Its log's store_down line says why.");
  if (bare.reason && bare.reason !== 'rewrite_missing')
    return failed(detail, 'Leave any token out of the URL, and run this with the same TOLLGATE_PROFILE as the server.');
  return failed(
    detail,
    isSuccess(bare)
      ? `Install the ext_authz filter on this route with failure_mode_allow off, and leave shadow mode. ${SEE_CONFIG}`
      : `Check that the ext_authz filter is on this route, and that Envoy can reach Tollgate. ${SEE_CONFIG}`,
  );
}

async function checkAdmission({ probe, issue, request, upstreamToken }: Examination): Promise<Finding> {
  const { ok, failed } = findings('admission');
  const reply = await probe(await issue({}));
  // A short one could turn up by chance.
  if (
    upstreamToken &&
    upstreamToken.length >= 12 &&
    [...reply.headers, reply.body].some((part) => part.includes(upstreamToken))
  ) {
    return failed(
      `The API's ${reply.status} reply shows the upstream token to callers.`,
      "Change that token. If it is in a header, list the header under the profile's upstream_credential.echoed_in.",
    );
  }
  if (isSuccess(reply)) return ok('A valid token is admitted.');
  const mends: Record<string, string> = {
    token_unknown: "Run this with the server's own Redis settings, prefix included.",
    rewrite_missing: `Forward the ext_authz metadata namespace to the ext_proc filter. ${SEE_CONFIG}`,
  };
  const fromApi =
    'Give a URL that the API answers with JSON, and check that the API and the rewrite service run, and that the upstream token is right.';
  const mayNeedPost = request.body === undefined && [400, 404, 405].includes(reply.status);
  const hint = mayNeedPost ? ' If the API takes only POST, give a body with --data.' : '';
  const ofStatus = reply.status === 406 ? NEEDS_ACCEPT : fromApi + hint;
  return failed(`A valid token got ${outcomeOf(reply)}.`, mends[reply.reason ?? ''] ?? ofStatus);
}

async function checkLimit({ probe, issue, cost }: Examination): Promise<Finding> {
  const { ok, warning, failed } = findings('limit');
  if (cost === 0) return warning('This route is free, so nothing was proved.', 'Give a URL that has a cost.');
  const secret = await issue({ requests_limit: [String(2 * cost)] });
  const replies = [await probe(secret), await probe(secret), await probe(secret)];
  if (replies.slice(0, 2).every(isSuccess) && replies[2]?.reason === 'limit_exceeded')
    return ok('A limit of 2 admits exactly 2.');
  return failed(
    `Under a limit of 2, three requests got ${replies.map(outcomeOf).join(', ')}.`,
    'Each request must be checked exactly once: remove any cache in front of Envoy, and any second ext_authz filter.',
  );
}

/** From the ranges that are set aside for examples, so that no real caller has it. */
const CLAIMED = '203.0.113.254';

async function checkAddress({ probe, issue }: Examination): Promise<Finding> {
  const { ok, warning } = findings('address');
  const headers = { 'x-forwarded-for': CLAIMED, 'x-real-ip': CLAIMED, [ADDRESS_METADATA]: CLAIMED };
  const reply = await probe(await issue({ ips: [CLAIMED] }), { headers });
  const seen = /used from ([\da-f.:]+)\."/.exec(reply.body.toString())?.[1];
  if (reply.reason === 'address_denied' && seen)
    return ok(`Tollgate sees this machine as ${seen}, whatever it claims.`);
  if (isSuccess(reply)) {
    return warning(
      'A caller can choose its address with X-Forwarded-For, and so pass --ip and --visitor-limit.',
      'Unless this request went round your load balancer, lower --trusted-hops, and set use_remote_address.',
    );
  }
  return warning(
    `A token with an address list got ${outcomeOf(reply)}, and no address was seen.`,
    `Such tokens are refused until the proxy sends one. ${SEE_CONFIG}`,
  );
}

async function checkFields(examination: Examination): Promise<Finding> {
  const { probe, issue } = examination;
  const { ok, warning, failed } = findings('fields');
  const reply = await probe(await issue({ allowed_fields: [NO_FIELD], queryable_fields: ['*'] }));
  if (reply.reason === 'field_denied') return checkFilterRuns(examination);
  if (reply.reason === 'unfilterable' || headerOf(reply, 'x-tollgate-body') === 'removed')
    return failed('The reply cannot be filtered.', 'Give a URL that answers with JSON.');
  if (!isSuccess(reply)) {
    return failed(
      `A token with field rules got ${outcomeOf(reply)}.`,
      `Install the ext_proc filter, declare it with "tollgate-rewrite: on", and run the rewrite service. With proof, it must be sent request headers too. ${SEE_CONFIG}`,
    );
  }
  if (holdsFields(reply, examination)) {
    return failed(
      'Hidden fields arrived.',
      `The ext_proc filter is declared or assumed, but does not run on this route. ${SEE_CONFIG}`,
    );
  }
  if (holdsFields(await probe(await issue({})), examination)) return ok('Hidden fields are removed.');
  return warning(
    'The reply has no field to remove, so nothing was proved.',
    "Give a URL that returns items, and check the profile's reply.items.",
  );
}

/** For a request that is refused unless its fields show, as in GraphQL. The filter still leaves its mark. */
async function checkFilterRuns({ probe, issue }: Examination): Promise<Finding> {
  const { ok, warning, failed } = findings('fields');
  const isPrivate = (reply: Reply) => /^private/.test(headerOf(reply, 'cache-control') ?? '');
  const reply = await probe(await issue({ restricted_fields: [NO_FIELD] }));
  if (reply.reason === 'field_denied')
    return warning(`Field-limited tokens are refused this request: ${reply.message}`, 'Give one that they may make.');
  if (!isSuccess(reply) || !isPrivate(reply)) {
    return failed(
      `A token with field rules got ${outcomeOf(reply)}, not through the filter.`,
      `Install the ext_proc filter. ${SEE_CONFIG}`,
    );
  }
  // Check makes private the replies that are not filtered, so there only a header that went can tell.
  const open = await probe(await issue({}));
  const hasGone = (name: string) => headerOf(open, name) !== undefined && headerOf(reply, name) === undefined;
  if (!isPrivate(open) || ['content-length', 'etag'].some(hasGone))
    return ok('Hidden fields are refused, and the filter runs.');
  return warning(
    'Hidden fields are refused, but the reply does not show whether the filter runs.',
    'Give a URL whose reply has a Content-Length or an ETag, which the filter removes.',
  );
}

/** Whether the filter would still find something to remove. */
function holdsFields(reply: Reply, { shape, contentTypes }: Examination): boolean {
  const lines = jsonLinesOf(reply, contentTypes);
  // The rewrite service would never have let unreadable bytes by.
  if (typeof lines === 'string') return reply.body.length > 0;
  const lengthAfter = (allow: string[]) =>
    filterWhole(replyScope({ allow, deny: [], queryable: ['*'] }, shape), lines, 'lines').length;
  return lengthAfter([NO_FIELD]) !== lengthAfter([]);
}

/** Only Tollgate knows this token's limit. The token can read usage and nothing else, should the API get it. */
async function checkTokenApi({ probe, issue, tokensPath }: Examination): Promise<Finding> {
  const { ok, failed } = findings('token API');
  const limit = randomInt(1e6, 1e9);
  const secret = await issue({ requests_limit: [String(limit)] }, 'v1_get_token_usage');
  const reply = await probe(secret, {
    method: 'GET',
    path: `${tokensPath}/${fingerprintOf(secret)}/usage`,
    body: undefined,
  });
  if (reply.body.includes(`"limit":${limit},`)) return ok('Tollgate answers the token API.');
  return failed(
    `A call to ${tokensPath} got ${outcomeOf(reply)}, and not Tollgate's answer. Such calls keep the caller's secret.`,
    `Route /v1/APP/tokens to Tollgate's admin address. ${SEE_CONFIG}`,
  );
}
