// Runs before `npm start` and `npm test`, so that a fresh clone needs no other command.
import { execFileSync } from 'node:child_process';
import { readdirSync, statSync } from 'node:fs';

const changedAt = (path) => statSync(path, { throwIfNoEntry: false })?.mtimeMs ?? 0;
const filesIn = (folder) => readdirSync(folder, { recursive: true }).map((name) => `${folder}/${name}`);

function step(message, command, ...args) {
  console.error(message);
  try {
    execFileSync(command, args, { stdio: ['ignore', 2, 2] });
  } catch {
    process.exit(1);
  }
}

if (changedAt('package-lock.json') > changedAt('node_modules/.package-lock.json')) {
  step('Installing dependencies...', 'npm', 'ci', '--include=dev', '--ignore-scripts', '--no-audit', '--no-fund');
}

const sources = ['package.json', 'tsconfig.json', ...filesIn('src'), ...filesIn('proto')];
if (sources.some((path) => changedAt(path) > changedAt('dist/.built'))) {
  step('Building...', process.execPath, 'scripts/build.js');
}
