import { setTimeout as sleep } from 'node:timers/promises';
import type { Command } from 'commander';
import { check, parsed } from '../../input/lenient.ts';
import { parseDuration } from '../../input/time.ts';
import { printsToJournal } from '../systemd.ts';
import { colors, count, examples, print, printJson, printTable, warn } from '../terminal.ts';
import { consoleLine } from './console-link.ts';
import type { CertificateReport, ProcessReport, Report } from './report.ts';
import { type Controlled, findControlled } from './socket.ts';

const RENEW_WITHIN_MS = 14 * 86_400_000;

export function addStatus(program: Command): void {
  program
    .command('status')
    .description('tell what runs on this machine, and give a new link to the console')
    .option('--wait <duration>', 'wait this long for it to start and be ready')
    .option('--json', 'print a JSON array, which has no link')
    .addHelpText('after', examples('tollgate status', 'tollgate status --wait 1min --json'))
    .addHelpText('after', '\nExits with 1 unless it runs and is ready for requests.')
    .action(async ({ wait, json }: { wait?: string; json?: boolean }) => {
      const seconds = wait === undefined ? 0 : check(parsed(parseDuration), wait, () => '--wait: ');
      const all = await whenReady(performance.now() + 1000 * seconds);
      process.exitCode = all.every(isReady) ? 0 : 1;
      if (json) return printJson(all.map(({ report }) => report));
      for (const [i, each] of all.entries()) {
        if (i > 0) print('');
        await describe(each);
      }
    });
}

const isReady = ({ report }: Controlled) => report.is_ready;

async function whenReady(deadline: number): Promise<Controlled[]> {
  while (performance.now() < deadline) {
    const all = await findControlled().catch(() => undefined);
    if (all?.every(isReady)) return all;
    await sleep(100);
  }
  return findControlled();
}

const toTheSecond = (time: string) => time.replace(/\.\d+/, '');

function processLine({ pid, restarts }: ProcessReport): string {
  const state = pid === undefined ? 'down, and being started again' : `process ${pid}`;
  return restarts > 0 ? `${state}, restarted ${count(restarts, 'time')}` : state;
}

function apiRow({ name, hosts, prefix, upstream, profile, app }: Report['apis'][number]): string[] {
  const at = (hosts.length > 0 ? hosts : ['*']).map((host) => host + prefix).join(', ');
  return [name ?? '-', at, upstream ?? '-', profile, app ?? 'any'];
}

async function describe({ report, ask }: Controlled): Promise<void> {
  const { command, version, pid, config, processes, certificates } = report;
  const state = report.is_ready ? colors.green('ready') : colors.red('not ready');
  print(`"tollgate ${command}" ${version} is ${state} on ${report.listen}.`);
  printTable([
    ['Started', `${toTheSecond(report.started_at)}, as process ${pid}`],
    ...(config ? [['Config', `${config}, loaded ${toTheSecond(report.loaded_at)}`]] : []),
    ...(report.store ? [['Store', report.store]] : []),
    ...processes.map((each) => [each.name, processLine(each)]),
    ...certificates.map(({ names, expires }) => ['Certificate', `${names.join(', ')}, until ${toTheSecond(expires)}`]),
  ]);
  print('');
  printTable(report.apis.map(apiRow), ['API', 'AT', 'UPSTREAM', 'PROFILE', 'APP']);

  const { link } = printsToJournal()
    ? { link: undefined }
    : await ask('console-link').catch(() => ({ link: undefined }));
  if (link) print('', consoleLine(link));
  warn(
    ...report.refused_reload.map((problem) => `The last reload was refused: ${problem}`),
    ...report.changed_files.map((path) => `${path} has changed since it was loaded.`),
    ...certificates
      .filter(({ is_on_disk }) => !is_on_disk)
      .map(
        ({ path }) =>
          `${path} has changed, but callers are still shown the old certificate. If that lasts, the log says why.`,
      ),
    ...certificates.flatMap(expiryWarning),
  );
}

function expiryWarning({ path, expires }: CertificateReport): string[] {
  const left = Date.parse(expires) - Date.now();
  return left > RENEW_WITHIN_MS ? [] : [`${path} ${left > 0 ? 'expires' : 'expired'} on ${expires.slice(0, 10)}.`];
}
