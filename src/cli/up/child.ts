import { type ChildProcess, type StdioOptions, spawn } from 'node:child_process';
import { setTimeout as sleep } from 'node:timers/promises';

const KEPT_OUTPUT = 256 * 1024;
const START_TIMEOUT_MS = 60_000;
const STOP_TIMEOUT_MS = 10_000;

const running = new Set<ChildProcess>();
// However we come to exit, nothing that we started may stay behind.
process.on('exit', () => {
  for (const child of running) child.kill('SIGINT');
});

/** Even if we are killed outright, which closes the pipe that this shell waits on. */
function endWithUs(child: ChildProcess): void {
  if (child.pid === undefined) return;
  const script = `read -r line; kill -s INT ${child.pid}`;
  const watcher = spawn('/bin/sh', ['-c', script], { detached: true, stdio: ['pipe', 'ignore', 'ignore'] });
  watcher.on('error', () => {});
  child.on('exit', () => watcher.kill('SIGKILL'));
}

export interface ChildOptions {
  env?: NodeJS.ProcessEnv | undefined;
  cwd?: string | undefined;
  stdin?: string | undefined;
  /** Keeps the terminal's Ctrl-C from it, so that it is stopped in its turn. */
  detached?: boolean | undefined;
  /** Opens Node's channel for messages. */
  hasChannel?: boolean | undefined;
  onOutput?: ((text: string) => void) | undefined;
}

/** A program that we started and must stop. */
export class Child {
  readonly name: string;
  readonly process: ChildProcess;
  /** Resolves with its exit code, or `null` if a signal ended it. */
  readonly exited: Promise<number | null>;
  /** The latest part of what it has printed. */
  output = '';

  constructor(
    name: string,
    command: string,
    args: readonly string[],
    { env, cwd, stdin, detached, hasChannel, onOutput }: ChildOptions = {},
  ) {
    this.name = name;
    const stdio: StdioOptions = hasChannel ? ['pipe', 'pipe', 'pipe', 'ipc'] : 'pipe';
    const child = spawn(command, args, { env, cwd, detached, stdio });
    this.process = child;
    running.add(child);
    const hear = (text: string) => {
      this.output = (this.output + text).slice(-KEPT_OUTPUT);
      onOutput?.(text);
    };
    for (const stream of [child.stdout, child.stderr]) stream?.setEncoding('utf8').on('data', hear);
    child.on('error', (error) => hear(error.message));
    child.stdin?.on('error', () => {}).end(stdin);
    this.exited = new Promise((resolve) => child.on('close', resolve));
    void this.exited.then(() => running.delete(child));
    if (detached) endWithUs(child);
  }

  /** Waits until `isReady`. If it exits or takes too long, the error quotes its last words. */
  async until(isReady: () => Promise<boolean>, patienceMs = START_TIMEOUT_MS): Promise<this> {
    const deadline = performance.now() + patienceMs;
    while (running.has(this.process) && performance.now() < deadline) {
      if (await isReady().catch(() => false)) return this;
      await sleep(25);
    }
    await this.stop();
    throw new Error(`${this.name} did not start:\n${this.lastWords}`);
  }

  get lastWords(): string {
    return this.output.trim().split('\n').slice(-10).join('\n');
  }

  async stop(signal: NodeJS.Signals = 'SIGINT'): Promise<number | null> {
    this.process.kill(signal);
    const timer = setTimeout(() => this.process.kill('SIGKILL'), STOP_TIMEOUT_MS);
    return this.exited.finally(() => clearTimeout(timer));
  }
}
