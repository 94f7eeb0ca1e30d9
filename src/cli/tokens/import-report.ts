// What an import says when it is done.

import { dayOf } from '../../core/account/history.ts';
import { strangeEndpoints } from '../../core/rules/notices.ts';
import type { TokenDocument } from '../../core/token/document.ts';
import { endOfLife, ruleListsOf, upstreamRules } from '../../core/token/document.ts';
import { hasNoRule } from '../../core/token/managers.ts';
import { lookalikeRules } from '../../core/token/notices.ts';
import type { FileContents } from '../../manage/importing/contents.ts';
import type { ImportResult } from '../../manage/importing/run.ts';
import { changesNothing } from '../../manage/importing/step.ts';
import type { Settings } from '../../settings/settings.ts';
import { count, print, printJson, tell } from '../terminal.ts';

export interface Circumstances {
  contents: FileContents;
  settings: Settings;
  /** How many of the file's tokens are set in the environment. */
  fromSettings: number;
  hasPluginCounters: boolean;
  isDryRun: boolean;
  asJson: boolean;
  now: number;
}

export function reportImport(result: ImportResult, circumstances: Circumstances): void {
  const { contents, fromSettings, isDryRun } = circumstances;
  const steps = result.tokens.filter((step) => !result.overtaken.has(step));
  const created = steps.filter(({ before }) => !before).length;
  const unchanged = steps.filter(changesNothing).length;
  const updated = steps.length - created - unchanged;
  const withUsage = steps.filter(({ counters }) => counters.length > 0).length;
  const others = Object.entries({
    plans: result.plans.length,
    accounts: result.accounts.length,
    histories: result.histories.length,
  }).filter(([, amount]) => amount > 0);

  if (circumstances.asJson) {
    const skipped = fromSettings + result.rotated + result.tokens.length - steps.length;
    const tokens = { created, updated, unchanged, skipped, with_usage: withUsage };
    printJson({ ...tokens, ...Object.fromEntries(others), changes: result.changes, dry_run: isDryRun });
  } else {
    const usage = circumstances.hasPluginCounters || withUsage > 0 ? `, ${withUsage} with usage carried over` : '';
    const verb = isDryRun ? 'Would import' : 'Imported';
    print(
      `${verb} ${count(steps.length, 'token')}: ${created} new, ${updated} changed, ${unchanged} unchanged${usage}.`,
    );
    if (others.length > 0) print(`With them: ${others.map(([what, amount]) => `${what} ${amount}`).join(', ')}.`);
  }

  const documents = steps.map(({ after }) => after);
  const lookalikes = [...new Set(documents.flatMap(lookalikeRules))].slice(0, 50);
  const warnings = [...contents.leftOut, ...revivals(result, circumstances), ...result.changes, ...result.kept];
  for (const warning of [...warnings, ...result.overtaken.values(), ...lookalikes]) tell(`Warning: ${warning}`);
  tell(...notes(result, documents, circumstances).map((note) => `Note: ${note}`));
}

/** Nothing tells a revoked key from one that was lost. Only a restore into an empty store needs no such warning. */
function revivals({ tokens, accounts, plans }: ImportResult, { contents, isDryRun }: Circumstances): string[] {
  const keys = tokens.filter(({ before }) => !before).length;
  const isOverLiveData = [...tokens, ...accounts, ...plans].some(({ before }) => before);
  if (keys === 0 || !contents.tokens.some(({ isBackup }) => isBackup) || !(isDryRun || isOverLiveData)) return [];
  const [creates, works] = isDryRun ? ['would create', 'would work'] : ['created', 'works'];
  const made = accounts.filter(({ before }) => !before).length;
  const what = count(keys, 'key') + (made > 0 ? ` and ${count(made, 'account')}` : '');
  return [`The import ${creates} ${what}. Any that was revoked after this backup ${works} again.`];
}

function notes(result: ImportResult, documents: TokenDocument[], circumstances: Circumstances): string[] {
  const { contents, settings, fromSettings, now } = circumstances;
  const howMany = (test: (token: TokenDocument) => boolean) => documents.filter(test).length;
  const amounts: [number, string][] = [
    [howMany((token) => (endOfLife(token) ?? now) < now), 'already expired'],
    [fromSettings, 'skipped, being set in the environment'],
    [result.rotated, 'skipped, having been rotated since'],
    [
      contents.histories.filter(({ days }) => (days[0]?.day ?? now) <= dayOf(now) - settings.historyDays).length,
      'with history that TOLLGATE_HISTORY_DAYS leaves out',
    ],
    [
      howMany((token) => !token.admin && hasNoRule(token)),
      "with no restriction at all, and so able to manage their app's tokens",
    ],
    [
      howMany((token) => upstreamRules(token).length > 0),
      'with rules that only Apisearch can apply, which must stay known to it',
    ],
  ];
  const oneOfEachList = new Map(documents.map((token) => [token.endpoints.join(), token]));
  const strange = [...oneOfEachList.values()].flatMap((token) =>
    strangeEndpoints(ruleListsOf(token), settings.profile),
  );
  return [
    ...amounts.filter(([amount]) => amount > 0).map(([amount, what]) => `${count(amount, 'token')} ${what}.`),
    ...[...new Set(strange)].slice(0, 20),
  ];
}
