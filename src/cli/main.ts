#!/usr/bin/env node
import { Command, CommanderError } from 'commander';
import { InputError, messageOf } from '../input/input-error.ts';
import { readEnvFile } from '../settings/env-file.ts';
import { applyEnvFile, hasWorkers, refusePipes } from '../settings/environment.ts';
import { VERSION, variablesOfConfigFile } from '../settings/settings.ts';
import { StoreUnavailable } from '../store/redis/connection.ts';
import { startChangeLog } from './change-log.ts';
import { addCommands } from './commands.ts';
import { refuseRepeatedFlags } from './repeated-flags.ts';
import { examples, tell } from './terminal.ts';

const FAILED = 1;
const BAD_INPUT = 2;

interface GlobalFlags {
  config?: string;
  envFile?: string;
  profile?: string;
  log?: boolean;
}

/** It may name the config file, which in turn names more of its variables. */
function takeEnvFile(path: string): void {
  const file = readEnvFile(path);
  applyEnvFile(process.env, file);
  const named = variablesOfConfigFile(process.env);
  applyEnvFile(process.env, file, (name) => named.includes(name));
}

const program = new Command('tollgate')
  .description('API tokens for Envoy: expiry, referrers, request limits, scopes and field filtering.')
  .version(VERSION)
  .option('--config <file>', 'the config file, in place of TOLLGATE_CONFIG or ./tollgate.yaml')
  .option('--env-file <file>', 'read settings from a file; the environment wins over it')
  .option('--profile <profile>', 'a built-in profile or the path of one, in place of TOLLGATE_PROFILE')
  .option('--log', 'write a JSON line to standard error for each change of a token, an account or a plan')
  .configureHelp({ showGlobalOptions: true })
  .showHelpAfterError('Add --help to see how it is used.')
  .exitOverride()
  .hook('preAction', (root, command) => {
    const { config, envFile, profile, log } = root.opts<GlobalFlags>();
    if (log) startChangeLog();
    if (profile !== undefined) process.env.TOLLGATE_PROFILE = profile;
    if (config !== undefined) process.env.TOLLGATE_CONFIG = config;
    if (envFile !== undefined) takeEnvFile(envFile);
    // Workers and a restart get these arguments. They inherit the settings, and could not read a pipe again.
    process.argv = process.argv.filter((word, i, all) => !/^--env-file(=|$)/.test(word) && all[i - 1] !== '--env-file');
    if (command.name() === 'serve' && hasWorkers(process.env))
      refusePipes(process.env, 'TOLLGATE_WORKERS starts several processes');
  })
  .addHelpText('after', examples('tollgate up', 'tollgate tokens create --limit 10/s --referrer shop.example'))
  .addHelpText('after', '\nExit codes: 0 done, 1 failed or refused, 2 bad input.');

await addCommands(program, process.argv[2]);
refuseRepeatedFlags(program);

// The reader of a pipe, such as `head`, has seen enough.
process.stdout.on('error', (error: NodeJS.ErrnoException) => {
  if (error.code === 'EPIPE') process.exit(0);
  tell(`error: Cannot write the output: ${error.message}`);
  process.exit(FAILED);
});

try {
  await program.parseAsync();
} catch (error) {
  if (error instanceof CommanderError) {
    process.exitCode = error.exitCode === 0 ? 0 : BAD_INPUT;
  } else {
    const prefix = error instanceof StoreUnavailable ? 'error: Redis: ' : 'error: ';
    tell(...(error instanceof InputError ? error.problems : [messageOf(error)]).map((problem) => prefix + problem));
    process.exitCode = error instanceof InputError ? BAD_INPUT : FAILED;
  }
}

// A command is over when it returns, even if a client that it opened would go on reconnecting.
await Promise.all(
  [process.stdout, process.stderr].map((stream) => new Promise((flushed) => stream.write('', flushed))),
);
process.exit();
