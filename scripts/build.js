// Builds dist/: types from the .proto files, JavaScript from the TypeScript, the Lua beside its callers, and the console.
import { spawnSync } from 'node:child_process';
import { chmodSync, cpSync, readdirSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';

process.chdir(fileURLToPath(new URL('..', import.meta.url)));

function run(tool, ...args) {
  const { status, error } = spawnSync(`node_modules/.bin/${tool}`, args, { stdio: ['ignore', 2, 2] });
  if (error) console.error(`Cannot run ${tool}. Install the dependencies first, with "npm ci".`);
  if (status !== 0) process.exit(1);
}

const filesIn = (folder, ending) => readdirSync(folder, { recursive: true }).filter((name) => name.endsWith(ending));

// `npx tollgate` in a clone runs this too, and must not pull dist/ from under a running stack.
const changedAt = (path) => statSync(path, { throwIfNoEntry: false })?.mtimeMs ?? 0;
const sources = ['src', 'proto', 'console'].flatMap((folder) => filesIn(folder, '').map((name) => `${folder}/${name}`));
const isStale = ['package.json', 'tsconfig.json', ...sources].some(
  (path) => changedAt(path) > changedAt('dist/.built'),
);
if (process.argv.includes('--if-stale') && !isStale) process.exit(0);

console.error('Building...');
for (const folder of ['dist', 'src/envoy/wire/generated']) rmSync(folder, { recursive: true, force: true });

run(
  'proto-loader-gen-types',
  ...['--grpcLib=@grpc/grpc-js', '--longs=Number', '--importFileExtension=.js'],
  ...['--includeDirs=proto', '--outDir=src/envoy/wire/generated', '--', ...filesIn('proto', '.proto')],
);
run('tsc');
for (const script of filesIn('src', '.lua')) cpSync(`src/${script}`, `dist/${script}`);
run(
  'esbuild',
  'console/main.tsx',
  '--bundle',
  '--minify',
  '--format=esm',
  '--outdir=dist/console',
  '--log-level=warning',
);
for (const file of ['index.html', 'icon.svg']) cpSync(`console/${file}`, `dist/console/${file}`);
chmodSync('dist/cli/main.js', 0o755);
writeFileSync('dist/.built', '');
