import type { Command } from 'commander';
import { shortened } from '../../core/token/fingerprint.ts';
import { isoTime } from '../../input/time.ts';
import { KEPT_DAYS, type RefusalReport } from '../../store/records/refusals.ts';
import { withSession } from '../session.ts';
import { clipped, examples, print, printJson, printTable, tell } from '../terminal.ts';
import { fingerprintFor, TOKEN_ARGUMENT } from '../tokens/argument.ts';

export function addRefusals(tokens: Command): void {
  tokens
    .command('refusals')
    .description('show why a token has been refused: the latest 20 times, and the counts by day')
    .argument('<token>', TOKEN_ARGUMENT)
    .option('--json', 'print them as JSON')
    .addHelpText('after', examples('tollgate tokens refusals acme/live'))
    .action((token: string, { json }: { json?: boolean }) =>
      withSession(async ({ manage }) =>
        showRefusals(await manage.activity.tokenRefusals(await fingerprintFor(manage, token)), json),
      ),
    );
}

export function showRefusals(report: RefusalReport, asJson: boolean | undefined): void {
  const { days, latest } = report;
  if (asJson) {
    printJson(report);
  } else if (days.length === 0) {
    tell(`No refusal of the last ${KEPT_DAYS} days is on record. One takes a few seconds to show.`);
  } else {
    const rows = latest.map(({ at, name, token, reason, api, method, route, request_id = '-', rule }) => [
      ...[isoTime(at), clipped(name ?? shortened(token)), reason],
      ...[[method, api ? `${api}:${route}` : route].join(' '), request_id, rule],
    ]);
    printTable(rows, ['TIME', 'TOKEN', 'REASON', 'ROUTE', 'REQUEST ID', 'RULE']);
    print('');
    printTable(
      days.map(({ day, reason, count }) => [day, reason, count.toLocaleString('en')]),
      ['DAY', 'REASON', 'REFUSED'],
    );
  }
}
