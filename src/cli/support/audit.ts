import { pipeline } from 'node:stream/promises';
import { type Command, Option } from 'commander';
import type { AuditRecord } from '../../core/audit/record.ts';
import { spelledChanges, spelledDeed, WAYS_IN_WORDS } from '../../core/audit/words.ts';
import { printable } from '../../input/quote.ts';
import { isoTime, parseSince } from '../../input/time.ts';
import { idArgument } from '../id-argument.ts';
import { appOf, type Session, withSession } from '../session.ts';
import { colors, examples, jsonArray, print, tell } from '../terminal.ts';
import { readArgument } from '../tokens/argument.ts';
import { liveOrRevoked } from './live-or-revoked.ts';

interface Flags {
  app?: string;
  account?: string;
  plan?: string;
  token?: string;
  since?: string;
  json?: boolean;
}

export function addAudit(program: Command): void {
  program
    .command('audit')
    .description('show who has changed which token, account or plan, newest first')
    .option('--app <id>', 'only in this app', idArgument)
    .option('--account <id>', 'only this account and its tokens', idArgument)
    .addOption(new Option('--plan <plan>', 'only this plan').argParser(idArgument).conflicts(['account', 'token']))
    .option('--token <token>', 'only this token; one that is revoked needs the start of its secret or fingerprint')
    .option('--since <time>', 'only from this date or time on, or in the last 24h or 7d')
    .option('--json', 'print a JSON array')
    .addHelpText(
      'after',
      examples('tollgate audit --since 7d', 'tollgate audit --account acme --since 2027-01-01 --json'),
    )
    .action((flags: Flags) => withSession((session) => showTrail(flags, session)));
}

async function showTrail(flags: Flags, session: Session): Promise<void> {
  const [{ manage }, { account, plan }] = [session, flags];
  const token = flags.token === undefined ? undefined : await liveOrRevoked(manage, readArgument(flags.token));
  const app = (account ?? plan) ? appOf(flags, session) : flags.app;
  const pages = manage.trail({
    ...{ app, account, plan },
    token: token && ('document' in token ? token.document.uuid.id : token.object),
    since: flags.since === undefined ? undefined : parseSince(flags.since, await manage.now()),
  });
  if (flags.json) return pipeline(jsonArray(pages), process.stdout, { end: false });
  let isEmpty = true;
  for await (const page of pages) {
    for (const record of page) print(...linesOf(record));
    isEmpty &&= page.length === 0;
  }
  // A slip in an id must not pass for a clean history.
  if (isEmpty && app && account) await manage.accounts.get(app, account);
  if (isEmpty && app && plan) await manage.plans.get(app, plan);
  if (isEmpty) tell('No change fits.');
}

function linesOf(record: AuditRecord): string[] {
  const { at, by, via, app, kind, confirmed } = record;
  const doubt = confirmed ? '' : ' It was cut short, and may not have been made.';
  const headline = `${by} ${spelledDeed(record)}${kind === 'import' ? '' : `, ${WAYS_IN_WORDS[via]},`} in the app ${app}.${doubt}`;
  return [
    `${colors.bold(isoTime(at))}  ${printable(headline)}`,
    ...spelledChanges(record).map((change) => `    ${printable(change.join(': '))}`),
  ];
}
