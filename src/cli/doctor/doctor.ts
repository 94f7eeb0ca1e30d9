import type { Command } from 'commander';
import { type Api, withoutPrefix } from '../../core/api/api.ts';
import { apiAtService } from '../../core/api/mesh-service.ts';
import type { Uses } from '../../core/guards/guard.ts';
import { parseTarget } from '../../core/request/target.ts';
import { readCall } from '../../core/rules/call.ts';
import { readQuery } from '../../core/rules/guarded.ts';
import { DOCTOR, parseToken } from '../../core/token/document.ts';
import { admitsRequest } from '../../core/token/endpoint.ts';
import { newSecret } from '../../core/token/fingerprint.ts';
import type { RuleLists } from '../../core/token/rule-lists.ts';
import { compileToken } from '../../core/token/token.ts';
import { InputError } from '../../input/input-error.ts';
import { printable } from '../../input/quote.ts';
import { parseHeader, targetOf } from '../../input/request.ts';
import { type Session, withSession } from '../session.ts';
import { collect, colors, examples, print, printJson, stopRequested } from '../terminal.ts';
import { findToken, TOKEN_ARGUMENT } from '../tokens/argument.ts';
import type { Finding } from './finding.ts';
import { checkIndex } from './index-checks.ts';
import { listedParameters } from './listed-parameters.ts';
import { type Examination, NO_FIELD, probeOf, type Request } from './probe.ts';
import { checkProxy } from './proxy-checks.ts';
import { checkPlans, checkRedis } from './redis-checks.ts';
import { checkSettling } from './settle-check.ts';
import { checkToken } from './token-checks.ts';

/** Redis drops the doctor's tokens by itself after this long, should the doctor be killed. */
const LIFE_SECONDS = 120;
/** For profiles whose requests name no app. */
const DOCTOR_APP = 'tollgate-doctor';

interface Flags {
  header?: string[];
  token?: string;
  data?: string;
  index?: boolean;
  json?: boolean;
}

export function addDoctor(program: Command): void {
  program
    .command('doctor')
    .description('prove, through your real proxy, that the API is protected')
    .argument('[url]', 'a URL of the API, through the proxy, that returns some items')
    .option('-H, --header <header>', 'a header to send, such as "Host: api.example" (repeatable)', collect)
    .option(
      '-t, --token <token>',
      `also hold this token's field rules against the reply, at no cost to it: ${TOKEN_ARGUMENT}`,
    )
    .option('-d, --data <json>', 'POST this body in place of the GET; it is sent many times, so it should only read')
    .option('--index', 'also hold the index against every record; without a URL, check Redis alone')
    .option('--json', 'print the findings as JSON')
    .addHelpText(
      'after',
      examples(
        'tollgate doctor http://127.0.0.1:8080/v1/demo/indices/products',
        'tollgate doctor http://127.0.0.1:8080/products --token "$SECRET"',
        `tollgate doctor http://127.0.0.1:8080/graphql --data '{"query":"{products{title}}"}'`,
        'tollgate doctor --index',
      ),
    )
    .addHelpText('after', '\nExits with 1 if any check fails.')
    .action(async (url: string | undefined, flags: Flags, command: Command) => {
      if (url === undefined && (!flags.index || flags.header || flags.token || flags.data))
        command.error("error: missing required argument 'url'");
      const results = await withSession(async (session) => [
        ...(url === undefined ? [] : await examine(url, flags, session)),
        ...(await checkPlans(session.manage)),
        ...(await checkRedis(session.redis, session.stores.hashes.prefix)),
        ...(await checkIndex(session, Boolean(flags.index))),
      ]);
      if (flags.json) printJson(results);
      else print(...results.flatMap(describe));
      process.exitCode = results.some(({ status }) => status === 'failed') ? 1 : 0;
    });
}

async function examine(url: string, flags: Flags, { manage, settings }: Session): Promise<Finding[]> {
  if (!/^https?:\/\//.test(url) || !URL.canParse(url)) throw new InputError('Give a whole http:// or https:// URL.');
  const headers = Object.fromEntries((flags.header ?? []).map(parseHeader));
  const host = headers.host ?? new URL(url).host;
  const api = apiAtService(settings.apis, url) ?? settings.apis.at(host, targetOf(url));
  if (!api)
    throw new InputError(`No API of ${settings.file?.path} takes this URL. Is a Host header missing? Add it with -H.`);
  const { profile, prefix, upstreamToken } = api;
  const target = parseTarget(withoutPrefix(prefix, targetOf(url)) ?? '');
  if (typeof target === 'string') throw new InputError(target);
  const token = flags.token === undefined ? undefined : await findToken(manage, flags.token);
  const method = flags.data === undefined ? 'GET' : 'POST';
  const { route, app: appInPath } = profile.router.match(method, target.segments);
  const app = api.app ?? appInPath ?? token?.document.app_uuid.id ?? DOCTOR_APP;
  const isOpen = api.publicEndpoints.some((entry) => admitsRequest(entry, route?.names ?? [], method, target.segments));
  if (!route || route.public || isOpen || route.token_api || route.exposes_fields || route.no_fields) {
    throw new InputError(
      `Give the URL of a route that needs a token and returns items${profile.router.hasApps ? ', such as /v1/APP/indices/INDEX' : ''}. If it takes only POST, give a body with --data.`,
    );
  }
  const usesOf = (request: Request) => queryUses(request, api);

  const stop = stopRequested();
  const loans: Promise<() => Promise<void>>[] = [];
  function issue({ ips, ...rules }: RuleLists, endpoint = route?.name): Promise<string> {
    const secret = newSecret();
    const metadata = { name: DOCTOR, seconds_valid: LIFE_SECONDS, ...rules };
    const draft = parseToken({ uuid: secret, app_uuid: app, endpoints: endpoint, metadata, ips });
    const loan = manage.tokens.lend(draft, LIFE_SECONDS);
    loans.push(loan);
    return loan.then(() => secret);
  }

  async function run(api: Api): Promise<Finding[]> {
    const { pathname, search } = new URL(url);
    const request = { method, path: pathname + search, body: flags.data };
    if (usesOf(request)?.isOnlyHash) throw new InputError('Give the text of the query, not only its hash.');
    const usage = profile.router.match('GET', ['v1', app, 'tokens', 'id', 'usage']).route;
    const results: Finding[] = [];
    const examination: Examination = {
      probe: probeOf(url, request, profile.credentials, headers),
      request,
      issue,
      upstreamToken,
      url: new URL(url),
      host,
      tokensPath: usage?.name === 'v1_get_token_usage' ? `${prefix}/v1/${encodeURIComponent(app)}/tokens` : undefined,
      shape: route?.reply ?? profile.reply,
      contentTypes: profile.contentTypes,
      guard: route?.guard,
      usesOf,
      parameters: route && listedParameters(profile, route),
      cost: route?.cost ?? 1,
    };
    for await (const finding of checkProxy(examination)) results.push(finding);
    results.push(...(await checkSettling(examination, api)));
    if (token) results.push(...(await checkToken(examination, token)));
    return results;
  }

  try {
    return await Promise.race([run(api), stop.then(() => Promise.reject(new Error('Interrupted.')))]);
  } finally {
    await Promise.allSettled(loans.map((loan) => loan.then((remove) => remove())));
  }
}

function queryUses({ method, path, body }: Request, api: Api): Uses | undefined {
  const headers = new Map(body === undefined ? [] : [['content-type', 'application/json']]);
  const target = withoutPrefix(api.prefix, path) ?? '';
  const call = readCall({ method, target, headers, body: Buffer.from(body ?? ''), rewriteInstalled: true }, api);
  if ('reason' in call) return undefined;
  const limited = parseToken({ uuid: newSecret(), app_uuid: DOCTOR_APP, metadata: { restricted_fields: [NO_FIELD] } });
  const uses = readQuery(call, compileToken({ ...limited, created_at: 0, updated_at: 0 }));
  return 'reason' in uses ? undefined : uses;
}

function describe({ check, status, detail, mend }: Finding): string[] {
  const paint = { ok: colors.green, warning: colors.yellow, failed: colors.red }[status];
  const line = `${paint(status.padEnd(7))}  ${check.padEnd(12)}  ${printable(detail)}`;
  return mend ? [line, `${' '.repeat(23)}${printable(mend)}`] : [line];
}
