import { type ChildProcess, spawn } from 'node:child_process';
import { setTimeout as sleep } from 'node:timers/promises';

const KEPT_OUTPUT = 256 * 1024;
const START_TIMEOUT_MS = 60_000;
const STOP_TIMEOUT_MS = 10_000;

const running = new Set<ChildProcess>();
// However we come to exit, nothing that we started may stay behind.
process.on('exit', () => {
  for (const child of running) child.kill('SIGINT');
});

export interface ChildOptions {
  env?: NodeJS.ProcessEnv | undefined;
  cwd?: string | undefined;
  stdin?: string | undefined;
  /** Keeps the terminal's Ctrl-C from it, so that it can be stopped last. */
  detached?: boolean | undefined;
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
    { env, cwd, stdin, detached, onOutput }: ChildOptions = {},
  ) {
    this.name = name;
    const child = spawn(command, args, { env, cwd, detached });
    this.process = child;
    running.add(child);
    const hear = (text: string) => {
      this.output = (this.output + text).slice(-KEPT_OUTPUT);
      onOutput?.(text);
    };
    for (const stream of [child.stdout, child.stderr]) stream.setEncoding('utf8').on('data', hear);
    child.on('error', (error) => hear(error.message));
    child.stdin.on('error', () => {}).end(stdin);
    this.exited = new Promise((resolve) => child.on('close', resolve));
    void this.exited.then(() => running.delete(child));
  }

  /** Waits until `isReady`. If it exits or takes too long, the error quotes its last words. */
  async until(isReady: () => Promise<boolean>): Promise<this> {
    const deadline = performance.now() + START_TIMEOUT_MS;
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
