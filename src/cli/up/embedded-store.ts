import { randomBytes } from 'node:crypto';
import { existsSync, mkdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { open, readdir } from 'node:fs/promises';
import { isAbsolute, join } from 'node:path';
import { InputError, messageOf } from '../../input/input-error.ts';
import type { Log } from '../../sidecar/monitor/log.ts';
import { accepts, dataFolder, freePort } from './machine.ts';
import { spawnRedis, untilLoaded } from './processes.ts';
import { redisPrograms } from './programs.ts';
import { Supervised } from './supervised.ts';

/** What a running `tollgate up` leaves for the other commands to find it by. */
export interface RunningStack {
  /** The variables that lead to its store, and to its profile or its config file. */
  variables: Record<string, string>;
  /** The app of the sample catalogue, if that is what it serves. */
  app: string | undefined;
}

const notePath = () => join(dataFolder(), 'running.json');

export async function findRunningStack(): Promise<RunningStack | undefined> {
  if (!existsSync(notePath())) return undefined;
  const stack: RunningStack = JSON.parse(readFileSync(notePath(), 'utf8'));
  return (await accepts({ host: '127.0.0.1', port: Number(stack.variables.REDIS_SECURITY_PORT) })) ? stack : undefined;
}

export interface EmbeddedStore {
  variables: Record<string, string>;
  process: Supervised;
  stop(): Promise<void>;
}

/** Starts a store whose data outlives it. Its password is new for each `up`, and only this user can read it. */
export async function startEmbeddedStore(note: RunningStack, log: Log): Promise<EmbeddedStore> {
  const folder = dataFolder();
  const other = await findRunningStack();
  if (other) {
    throw new InputError(
      `The store in ${folder} is in use, on port ${other.variables.REDIS_SECURITY_PORT}. Stop the other "tollgate up", or set XDG_DATA_HOME to give this one its own.`,
    );
  }
  mkdirSync(folder, { recursive: true, mode: 0o700 });

  const port = await freePort();
  const password = randomBytes(24).toString('hex');
  const config = [`dir ${JSON.stringify(folder)}`, 'appendonly yes', 'appendfsync no', `requirepass ${password}`];
  const { child, spawn } = await startAnyThatReads(folder, port, config);
  const supervised = new Supervised(child, spawn, log);
  const syncing = syncEverySecond(join(folder, 'appendonlydir'), log);
  const variables = {
    REDIS_SECURITY_HOST: '127.0.0.1',
    REDIS_SECURITY_PORT: String(port),
    REDIS_SECURITY_PASSWORD: password,
  };

  writeFileSync(notePath(), JSON.stringify({ ...note, variables: { ...note.variables, ...variables } }), {
    mode: 0o600,
  });
  async function stop(): Promise<void> {
    await supervised.stop();
    clearInterval(syncing);
    rmSync(notePath(), { force: true });
  }
  return { variables, process: supervised, stop };
}

/**
 * With `appendfsync everysec`, Redis answers before it has even written a change whenever the disk is busy, and a kill
 * would lose it. With `no` it always writes first, so we have the system put the files on disk.
 */
function syncEverySecond(folder: string, log: Log): NodeJS.Timeout {
  let isSyncing = false;
  let lastCause: string | undefined;
  async function sync(): Promise<void> {
    for (const name of (await readdir(folder)).filter((each) => each.endsWith('.incr.aof'))) {
      const file = await open(join(folder, name));
      await file.datasync().finally(() => file.close());
    }
    lastCause = undefined;
  }
  function complain(error: NodeJS.ErrnoException): void {
    // Redis removes a file once it has rewritten it.
    if (error.code === 'ENOENT' || error.message === lastCause) return;
    lastCause = error.message;
    log.error({ event: 'store_not_synced', cause: lastCause }, 'The store cannot be put on disk.');
  }
  return setInterval(async () => {
    if (isSyncing) return;
    isSyncing = true;
    await sync().catch(complain);
    isSyncing = false;
  }, 1000);
}

/**
 * Redis and Valkey cannot read each other's newer snapshots, and PATH may have changed since the last run. So the store
 * is kept as plain commands, which all of them read. Older data starts with a snapshot, and needs the right program.
 */
async function startAnyThatReads(folder: string, port: number, config: readonly string[]) {
  for (const program of redisPrograms()) {
    // Only our own Valkey is known to have this setting, with which it reads what a newer Redis wrote.
    const forgiving = isAbsolute(program) ? ['rdb-version-check relaxed'] : [];
    const spawn = () => spawnRedis(program, port, [...config, 'aof-use-rdb-preamble no', ...forgiving], true);
    try {
      return { child: await untilLoaded(spawn()), spawn };
    } catch (error) {
      if (!/RDB|AOF|append only file/.test(messageOf(error))) throw error;
    }
  }
  throw new Error(
    `No Redis or Valkey here can read the store in ${folder}, which was left as it is. Put the one that wrote it on PATH.`,
  );
}
