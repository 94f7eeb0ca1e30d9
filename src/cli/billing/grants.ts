// `accounts grant`, `accounts grants` and `accounts revoke-grant`.

import type { Command } from 'commander';
import { isoTime } from '../../input/time.ts';
import { notedGrantReport } from '../../manage/reports.ts';
import { appOf, withSession } from '../session.ts';
import { clipped, print, printJson, printTable, tell, warn } from '../terminal.ts';
import { onOneAccount } from './on-one-account.ts';

type Report = ReturnType<typeof notedGrantReport>;

interface Flags {
  app?: string;
  json?: boolean;
  meter?: string;
  expires?: string;
  note?: string;
  idempotencyKey?: string;
}

const HEADING = ['GRANT', 'METER', 'AMOUNT', 'USED', 'STATE', 'LAPSES', 'NOTE'];

export function addGrants(accounts: Command): void {
  const onOne = onOneAccount(accounts, 'print JSON');

  onOne(
    'grant',
    'give an account more units, which pay once its allowance or its limit is spent',
    " 10K --note 'outage on the 3rd'",
    ' 500 --meter exports --expires never',
  )
    .argument('<amount>', 'how many units, such as 10000 or 10K')
    .option('--meter <name>', 'the meter that it pays for (default: units)')
    .option(
      '--expires <when>',
      'its last UTC day, a time, a duration such as 90d, or "never" (default: the end of the period)',
    )
    .option('--note <text>', 'why it is given')
    .option('--idempotency-key <key>', 'makes the command safe to repeat: one key makes one grant')
    .action(makeGrant);

  onOne('grants', "list an account's grants, in the order in which they pay").action((id: string, flags: Flags) =>
    withSession(async (session) => {
      const [grants, now] = [await session.manage.grants.list(appOf(flags, session), id), await session.manage.now()];
      const reports = grants.map((grant) => notedGrantReport(grant, now));
      if (flags.json) printJson(reports);
      else if (reports.length === 0) tell('This account has no grants. Make one with "tollgate accounts grant".');
      else printGrants(reports);
    }),
  );

  onOne('revoke-grant', 'end a grant now; what it has paid for stays paid', ' 3f9a1c07b2e4')
    .argument('<grant>', "the grant's id")
    .action((id: string, grantId: string, flags: Flags) =>
      withSession(async (session) => {
        const grant = await session.manage.grants.revoke(appOf(flags, session), id, grantId);
        if (flags.json) printJson(notedGrantReport(grant, await session.manage.now()));
        else print(`Revoked the grant ${grant.id}, of which ${grant.used.toLocaleString('en')} had been used.`);
      }),
    );
}

function makeGrant(id: string, amount: string, flags: Flags): Promise<void> {
  const { meter, expires, note, idempotencyKey } = flags;
  return withSession(async (session) => {
    const { manage } = session;
    const made = await manage.grants.make(appOf(flags, session), id, { amount, meter, expires, note }, idempotencyKey);
    const report = notedGrantReport(made.grant, await manage.now());
    if (flags.json) printJson(report);
    else printGrants([report]);
    if (!made.isNew) tell('This grant was made earlier, under the same key.');
    warn(...made.notices);
  });
}

export function printGrants(reports: readonly Report[]): void {
  const rows = reports.map(({ id, meter, amount, used, state, expires_at, note }) => [
    ...[id, meter, amount.toLocaleString('en'), used.toLocaleString('en'), state],
    ...[expires_at === null ? 'never' : isoTime(expires_at), clipped(note ?? '')],
  ]);
  printTable(rows, HEADING);
}
