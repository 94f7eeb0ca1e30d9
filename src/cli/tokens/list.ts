import { type Command, Option } from 'commander';
import type { ListFilter } from '../../core/account/account.ts';
import { STATES, stateOf } from '../../core/account/account.ts';
import { shortFingerprint } from '../../core/token/fingerprint.ts';
import { spelledLimit } from '../../core/token/limit.ts';
import { withId } from '../../core/token/rotation.ts';
import { InputError } from '../../input/input-error.ts';
import { isoTime, parseDuration } from '../../input/time.ts';
import type { Operations } from '../../manage/operations.ts';
import { inOrder } from '../../manage/order.ts';
import type { StoredToken } from '../../store/records/locate.ts';
import { gathered } from '../../store/redis/hashes.ts';
import { idArgument } from '../id-argument.ts';
import { withSession } from '../session.ts';
import { clipped, examples, printJson, printTable, tell } from '../terminal.ts';
import { describeExpiry, describeLastUse } from './describe.ts';

const HEADING = ['FINGERPRINT', 'APP', 'NAME', 'EXPIRES', 'LIMITS', 'REFERRERS', 'ENDPOINTS'];
/** Shown only where a token has one of them. */
const MORE = ['ACCOUNT', 'PLAN', 'STATE'];

export function addList(tokens: Command): void {
  tokens
    .command('list')
    .description('list tokens, by name')
    .option('--app <id>', 'only those of this app', idArgument)
    .option('--account <id>', 'only those of this account', idArgument)
    .option('--plan <plan>', 'only those on this plan', idArgument)
    .addOption(new Option('--state <state>', 'only those in this state').choices(STATES))
    .option(
      '--unused-for <duration>',
      'only those with no request in so long, such as 90d; 0 is for those with none ever',
    )
    .option('--json', 'print a JSON array')
    .addHelpText(
      'after',
      examples('tollgate tokens list --app shop', 'tollgate tokens list --plan pro --state suspended'),
    )
    .action(({ app, json, unusedFor, ...filter }: ListFilter & { app?: string; json?: boolean; unusedFor?: string }) =>
      withSession(async ({ manage }) => {
        if (/^0*[1-9]\d*$/.test(unusedFor ?? ''))
          throw new InputError(`--unused-for: needs a unit, as in ${unusedFor}d`);
        const idle = unusedFor === undefined ? undefined : parseDuration(unusedFor);
        const isNarrowed = Object.keys(filter).length > 0;
        const pages = isNarrowed ? manage.find.inOrder(app, filter) : manage.find.all(app);
        const [found, now] = [inOrder(await gathered(pages)), await manage.now()];
        if (idle !== undefined) return showUnused(manage, await manage.unused(found, idle), json);
        if (json) return printJson(found.map(({ document }) => withId(document)));
        if (found.length === 0)
          return tell(isNarrowed ? 'No token fits.' : 'There are no tokens. Make one with "tollgate tokens create".');

        const heading = found.some(({ document }) => document.account || document.suspended)
          ? [...HEADING, ...MORE]
          : HEADING;
        printTable(
          found.map((token) => rowOf(token, now).slice(0, heading.length)),
          heading,
        );
      }),
    );
}

async function showUnused(manage: Operations, tokens: readonly StoredToken[], asJson: boolean | undefined) {
  const documents = tokens.map(({ document }) => document);
  const [uses, now] = await Promise.all([manage.activity.usesOf(documents), manage.now()]);
  const found = documents.map((document, i) => ({ ...withId(document), last_used_at: uses[i]?.last_used_at ?? null }));
  if (asJson) return printJson(found);
  if (found.length === 0) return tell('No token has been unused for so long.');
  const rows = found.map((token) => [
    ...[shortFingerprint(token), token.app_uuid.id, clipped(token.account ?? ''), clipped(token.metadata.name ?? '')],
    ...[isoTime(token.created_at).slice(0, 10), describeLastUse(token, token.last_used_at, now)],
  ]);
  printTable(rows, ['FINGERPRINT', 'APP', 'ACCOUNT', 'NAME', 'CREATED', 'LAST USED']);
}

function rowOf({ document, membership }: StoredToken, now: number): string[] {
  const { name = '', requests_limit = [], http_referrers = [] } = document.metadata;
  const cells = [
    // The end of a principal is what tells it from the others.
    name === document.principal ? name.replace(/^spiffe:\/\/[^/]+\//, '') : name,
    describeExpiry(document, now),
    requests_limit.map(spelledLimit).join(','),
    http_referrers.join(','),
    document.role ? `none (${document.role})` : document.endpoints.join(',') || (membership ? '' : 'all'),
    document.account ?? '',
    membership?.plan.id ?? '',
    stateOf(document, membership, now),
  ];
  return [shortFingerprint(document), document.app_uuid.id, ...cells.map(clipped)];
}
