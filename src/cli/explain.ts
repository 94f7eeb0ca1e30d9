import type { Command } from 'commander';
import { sharedLimits } from '../core/account/account.ts';
import { withAnyDepthJoined } from '../core/fields/any-depth.ts';
import { type Decision, routeLabel, verdictOf } from '../core/gate/decision.ts';
import { Gate } from '../core/gate/gate.ts';
import { present } from '../core/profile/credentials.ts';
import { joinHeaders } from '../core/request/request.ts';
import { costOf } from '../core/rules/call.ts';
import { asksOwnUsage } from '../core/rules/own-usage.ts';
import { type Reason, statusOf } from '../core/rules/refusal.ts';
import { parseIpAddress } from '../core/token/address.ts';
import { endOfLife, ruleListsOf } from '../core/token/document.ts';
import { fingerprintOf } from '../core/token/fingerprint.ts';
import { spelledLimit } from '../core/token/limit.ts';
import type { RuleLists } from '../core/token/rule-lists.ts';
import { lastSecondOf } from '../core/token/token.ts';
import { usageReport } from '../core/token/window.ts';
import { InputError } from '../input/input-error.ts';
import { quote } from '../input/quote.ts';
import { isoTime } from '../input/time.ts';
import { requireRedis } from '../settings/settings.ts';
import { dryRun } from '../store/dry-run.ts';
import type { StoredToken } from '../store/locate.ts';
import { parseHeader, targetOf } from './request-flags.ts';
import { type Session, withSession } from './session.ts';
import { collect, colors, examples, print, printJson, printTable } from './terminal.ts';
import { fingerprintFor, TOKEN_ARGUMENT } from './tokens/find.ts';
import { usageLines } from './tokens/usage.ts';

interface Flags {
  token?: string;
  method: string;
  header?: string[];
  data?: string;
  route?: string;
  ip: string;
  json?: boolean;
}

export function addExplain(program: Command): void {
  program
    .command('explain')
    .description('tell what would happen to a request and why, without spending anything')
    .argument('<url>', 'the URL, or only its path and query')
    .option('-t, --token <token>', `${TOKEN_ARGUMENT} (default: the one in the request)`)
    .option('-X, --method <method>', 'the method', 'GET')
    .option('-H, --header <header>', 'a header, as "Name: value" (repeatable)', collect)
    .option('-d, --data <body>', 'the body')
    .option('--route <name>', "the route's name, if Envoy's config gives it")
    .option('--ip <address>', "the caller's address", '127.0.0.1')
    .option('--json', 'print the answer as JSON')
    .addHelpText(
      'after',
      examples(`tollgate explain -t sha256:1a2b3c4d5e6f -H 'Referer: https://shop.example/' /v1/shop/indices/products`),
    )
    .addHelpText('after', '\nExits with 0 if the request would be admitted, and 1 if not.')
    .action((url: string, flags: Flags) => withSession((session) => explain(url, flags, session)));
}

async function explain(url: string, flags: Flags, { store, redis, settings }: Session): Promise<void> {
  if (!parseIpAddress(flags.ip)) throw new InputError(`--ip: ${quote(flags.ip)} is not an address`);
  const named = flags.token === undefined ? undefined : await fingerprintFor(store, flags.token);
  const sent = named ? present(settings.profile.credentials, named, url) : { url, headers: {} };
  const request = {
    method: flags.method.toUpperCase(),
    target: targetOf(sent.url),
    headers: joinHeaders([...Object.entries(sent.headers), ...(flags.header ?? []).map(parseHeader)]),
    body: Buffer.from(flags.data ?? ''),
    address: flags.ip,
    routeName: flags.route,
    rewriteInstalled: true,
  };
  const decision = await new Gate(dryRun(redis, requireRedis(settings).prefix), settings).decide(
    request,
    (secret) => named ?? fingerprintOf(secret),
  );
  const { refusal, reported, token, usage } = decision;
  const stored = token && (await store.holderOf(token.fingerprint));

  const answer = {
    verdict: verdictOf(decision),
    status: refusal && statusOf(refusal.reason, settings.profile.faultStatus),
    reason: refusal?.reason,
    message: refusal?.cause ?? refusal?.message,
    rule: refusal && stored && ruleBehind(refusal.reason, stored, decision),
    reported: reported?.message,
    enforced: settings.mode === 'enforce',
    route: routeLabel(decision),
    token: decision.fingerprint,
    account: token?.account?.id,
    plan: token?.account?.plan,
    cost: decision.call && token && (asksOwnUsage(decision.call) ? 0 : costOf(decision.call)),
    allowed_fields: token?.replyFields?.allow ?? [],
    plan_allowed_fields: token?.replyFields?.within,
    hidden_fields: token?.replyFields?.deny ?? [],
    usage: usageReport(usage),
  };
  process.exitCode = refusal ? 1 : 0;
  if (flags.json) return printJson(answer);

  print(refusal ? colors.red(`Refused: ${answer.status} ${refusal.reason}`) : colors.green('Admitted'));
  const rows = Object.entries({
    Why: answer.message,
    Rule: answer.rule,
    Reported: answer.reported,
    Mode: answer.enforced ? undefined : 'shadow, so nothing is refused or removed',
    Route: answer.route,
    Token: answer.token,
    Account: answer.account && `${answer.account}, on the plan ${answer.plan}`,
    Cost: answer.cost === undefined || answer.cost === 1 ? undefined : `${answer.cost} units`,
    'Sees only': withAnyDepthJoined(answer.allowed_fields).join(', '),
    'And of those only': withAnyDepthJoined(answer.plan_allowed_fields ?? []).join(', '),
    Hidden: withAnyDepthJoined(answer.hidden_fields).join(', '),
  });
  printTable(rows.flatMap(([label, value]) => (value ? [[label, value]] : [])));
  print(...usageLines(usage, await store.now()));
}

const LISTS_BEHIND: { [Key in Reason]?: (keyof RuleLists)[] } = {
  address_denied: ['ips'],
  referrer_missing: ['http_referrers'],
  referrer_denied: ['http_referrers'],
  endpoint_denied: ['endpoints'],
  index_denied: ['indices'],
  field_denied: ['allowed_fields', 'restricted_fields', 'queryable_fields'],
  limit_exceeded: ['requests_limit', 'visitor_limits'],
};

function ruleBehind(
  reason: Reason,
  { document, membership }: StoredToken,
  { call, token }: Decision,
): string | undefined {
  const listed = (lists: RuleLists, whose = '') =>
    (LISTS_BEHIND[reason] ?? []).map((key) => [
      whose + key,
      reason === 'limit_exceeded' ? lists[key]?.map(spelledLimit) : lists[key],
    ]);
  const end = token && lastSecondOf(token);
  const isRotated = end !== endOfLife(document);
  const others: { [Key in Reason]?: object } = {
    token_unknown: { app_uuid: document.app_uuid.id, requested: call?.match.app },
    token_expired: {
      ...(isRotated ? { rotated_to: document.uuid.id } : { seconds_valid: document.metadata.seconds_valid }),
      ended: isoTime(end ?? 0),
    },
    suspended: { suspended: token?.suspended },
  };
  const entries = [
    ...Object.entries(others[reason] ?? {}),
    ...listed(ruleListsOf(document)),
    ...(membership ? listed({ ...membership.plan, requests_limit: sharedLimits(membership) }, "account's ") : []),
  ].filter(([, value]) => value !== undefined && !(membership && value.length === 0));
  return entries.map(([key, value]) => `${key}: ${JSON.stringify(value)}`).join(', ') || undefined;
}
