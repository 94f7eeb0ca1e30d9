import type { Command } from 'commander';
import { isNearLimit } from '../../core/rules/quota.ts';
import { UNIT_NAMES } from '../../core/token/limit.ts';
import { creditOf, roomIn, type Usage, usageReport } from '../../core/token/window.ts';
import { formatDuration, isoTime } from '../../input/time.ts';
import type { Operations } from '../../manage/operations.ts';
import { resetReport } from '../../manage/reports.ts';
import { withSession } from '../session.ts';
import { colors, examples, print, printJson, tell } from '../terminal.ts';
import { fingerprintFor, TOKEN_ARGUMENT } from './argument.ts';

const BAR_WIDTH = 20;

export function addUsage(tokens: Command): void {
  tokens
    .command('usage')
    .description('show how much of each limit a token has used')
    .argument('<token>', TOKEN_ARGUMENT)
    .option('--json', 'print a JSON array')
    .addHelpText('after', examples('tollgate tokens usage sha256:1a2b3c4d5e6f'))
    .action((token: string, { json }: { json?: boolean }) =>
      withSession(async ({ manage }) => showUsage(manage, await fingerprintFor(manage, token), json)),
    );
}

export function addReset(tokens: Command): void {
  tokens
    .command('reset')
    .description("set a token's own limits back to unused")
    .argument('<token>', TOKEN_ARGUMENT)
    .option('--json', 'print the new usage as a JSON array')
    .addHelpText('after', examples('tollgate tokens reset sha256:1a2b3c4d5e6f'))
    .action((token: string, { json }: { json?: boolean }) =>
      withSession(async ({ manage }) => {
        const stored = await manage.tokens.resetUsage(await fingerprintFor(manage, token));
        tell(resetReport(stored));
        await showUsage(manage, stored.document.uuid.id, json);
      }),
    );
}

async function showUsage(manage: Operations, id: string, json: boolean | undefined): Promise<void> {
  const usage = await manage.find.usage(id);
  if (json) printJson(usageReport(usage));
  else if (usage.length === 0) tell('This token has no limits. "tollgate usage --token" shows its requests.');
  else print(...usageLines(usage, await manage.now()));
}

export function usageLines(usage: readonly Usage[], now: number): string[] {
  const amounts = usage.map(({ used, max, meter, isAllowance }) =>
    [used.toLocaleString('en'), 'of', max.toLocaleString('en'), meter, isAllowance && 'included']
      .filter(Boolean)
      .join(' '),
  );
  const width = Math.max(...amounts.map(({ length }) => length));
  return usage.map((rule, i) => {
    const { unit, per, used, max, resetsAt } = rule;
    // Only a spent limit has a full bar, and only an untouched one an empty bar.
    const filled = used >= max ? BAR_WIDTH : Math.min(BAR_WIDTH - 1, Math.ceil((BAR_WIDTH * used) / max));
    const isShut = roomIn(rule) === 0 && !rule.isAllowance;
    const paint = isShut ? colors.red : used >= max || isNearLimit([rule]) ? colors.yellow : colors.green;
    const bar = paint('█'.repeat(filled)) + colors.dim('░'.repeat(BAR_WIDTH - filled));
    const reset =
      resetsAt === 0 ? 'never resets' : `resets in ${formatDuration(resetsAt - now)}, at ${isoTime(resetsAt)}`;
    const credit = creditOf(rule) > 0 ? `, and ${creditOf(rule).toLocaleString('en')} more are granted` : '';
    return `${UNIT_NAMES[unit].padEnd(8)}  ${bar}  ${amounts[i]?.padEnd(width)}  ${reset}${per ? ` (per ${per})` : ''}${credit}`;
  });
}
