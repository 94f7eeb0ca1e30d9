import type { Command } from 'commander';
import { withAnyDepthJoined } from '../core/fields/any-depth.ts';
import { type Decision, routeLabel, verdictOf } from '../core/gate/decision.ts';
import { Gate } from '../core/gate/gate.ts';
import { present } from '../core/profile/credentials.ts';
import { joinHeaders } from '../core/request/request.ts';
import { type Reason, statusOf } from '../core/rules/refusal.ts';
import { endOfLife, type TokenDocument } from '../core/token/document.ts';
import { fingerprintOf } from '../core/token/fingerprint.ts';
import { spelledLimit } from '../core/token/limit.ts';
import { usageReport } from '../core/token/window.ts';
import { isoTime } from '../input/time.ts';
import { dryRun } from '../store/dry-run.ts';
import { parseHeader, targetOf } from './request-flags.ts';
import { fingerprintFor, type Session, TOKEN_ARGUMENT, withSession } from './session.ts';
import { collect, colors, examples, print, printJson, printTable } from './terminal.ts';
import { usageLines } from './tokens/usage.ts';

interface Flags {
  token?: string;
  method: string;
  header?: string[];
  data?: string;
  route?: string;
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
    .option('--json', 'print the answer as JSON')
    .addHelpText(
      'after',
      examples(`tollgate explain -t sha256:1a2b3c4d5e6f -H 'Referer: https://shop.example/' /v1/shop/indices/products`),
    )
    .addHelpText('after', '\nExits with 0 if the request would be admitted, and 1 if not.')
    .action((url: string, flags: Flags) => withSession((session) => explain(url, flags, session)));
}

async function explain(url: string, flags: Flags, { store, settings }: Session): Promise<void> {
  const named = flags.token === undefined ? undefined : await fingerprintFor(store, flags.token);
  const sent = named ? present(settings.profile.credentials, named, url) : { url, headers: {} };
  const request = {
    method: flags.method.toUpperCase(),
    target: targetOf(sent.url),
    headers: joinHeaders([...Object.entries(sent.headers), ...(flags.header ?? []).map(parseHeader)]),
    body: Buffer.from(flags.data ?? ''),
    routeName: flags.route,
    rewriteInstalled: true,
  };
  const decision = await new Gate(dryRun(store), settings).decide(request, (secret) => named ?? fingerprintOf(secret));
  const { refusal, reported, token, usage } = decision;
  const stored = token && (await store.get(token.fingerprint));

  const answer = {
    verdict: verdictOf(decision),
    status: refusal && statusOf(refusal.reason, settings.profile.faultStatus),
    reason: refusal?.reason,
    message: refusal?.cause ?? refusal?.message,
    rule: refusal && stored && ruleBehind(refusal.reason, stored.document, decision),
    reported: reported?.message,
    enforced: settings.mode === 'enforce',
    route: routeLabel(decision),
    token: decision.fingerprint,
    allowed_fields: token?.fields?.allow ?? [],
    hidden_fields: token?.fields?.deny ?? [],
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
    'Sees only': withAnyDepthJoined(answer.allowed_fields).join(', '),
    Hidden: withAnyDepthJoined(answer.hidden_fields).join(', '),
  });
  printTable(rows.flatMap(([label, value]) => (value ? [[label, value]] : [])));
  print(...usageLines(usage, await store.now()));
}

function ruleBehind(reason: Reason, document: TokenDocument, { call }: Decision): string | undefined {
  const { metadata } = document;
  const { http_referrers, requests_limit, allowed_fields, restricted_fields, queryable_fields } = metadata;
  const rules: { [Key in Reason]?: object } = {
    token_unknown: { app_uuid: document.app_uuid.id, requested: call?.match.app },
    token_expired: { seconds_valid: metadata.seconds_valid, ended: isoTime(endOfLife(document) ?? 0) },
    referrer_missing: { http_referrers },
    referrer_denied: { http_referrers },
    endpoint_denied: { endpoints: document.endpoints },
    index_denied: { indices: document.indices.map(({ id }) => id) },
    field_denied: { allowed_fields, restricted_fields, queryable_fields },
    limit_exceeded: { requests_limit: requests_limit?.map(spelledLimit) },
  };
  const entries = Object.entries(rules[reason] ?? {}).filter(([, value]) => value !== undefined);
  return entries.map(([key, value]) => `${key}: ${JSON.stringify(value)}`).join(', ') || undefined;
}
