import { randomBytes } from 'node:crypto';
import { existsSync, mkdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { isAbsolute, join } from 'node:path';
import { InputError, messageOf } from '../../input/input-error.ts';
import type { Child } from './child.ts';
import { accepts, dataFolder, freePort } from './machine.ts';
import { startRedis } from './processes.ts';
import { redisPrograms } from './programs.ts';

/** What a running `tollgate up` leaves for the other commands to find it by. */
export interface RunningStack {
  /** The variables that lead to its store and its profile. */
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

/** Starts a store whose data outlives it. Its password is new each time, and only this user can read it. */
export async function startEmbeddedStore(
  note: RunningStack,
): Promise<{ child: Child; variables: Record<string, string> }> {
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
  const config = [`dir ${JSON.stringify(folder)}`, 'appendonly yes', `requirepass ${password}`];
  const child = await startAnyThatReads(folder, port, config);
  const variables = {
    REDIS_SECURITY_HOST: '127.0.0.1',
    REDIS_SECURITY_PORT: String(port),
    REDIS_SECURITY_PASSWORD: password,
  };

  writeFileSync(notePath(), JSON.stringify({ ...note, variables: { ...note.variables, ...variables } }), {
    mode: 0o600,
  });
  void child.exited.then(() => rmSync(notePath(), { force: true }));
  return { child, variables };
}

/**
 * Redis and Valkey cannot read each other's newer snapshots, and PATH may have changed since the last run. So the store
 * is kept as plain commands, which all of them read. Older data starts with a snapshot, and needs the right program.
 */
async function startAnyThatReads(folder: string, port: number, config: readonly string[]): Promise<Child> {
  for (const program of redisPrograms()) {
    // Only our own Valkey is known to have this setting, with which it reads what a newer Redis wrote.
    const forgiving = isAbsolute(program) ? ['rdb-version-check relaxed'] : [];
    try {
      return await startRedis(program, port, [...config, 'aof-use-rdb-preamble no', ...forgiving], true);
    } catch (error) {
      if (!/RDB|AOF|append only file/.test(messageOf(error))) throw error;
    }
  }
  throw new Error(
    `No Redis or Valkey here can read the store in ${folder}, which was left as it is. Put the one that wrote it on PATH.`,
  );
}
