import { closeSync, constants, openSync, readSync } from 'node:fs';
import { InputError } from '../input/input-error.ts';
import { decodeText, isPipe, readText } from '../input/text.ts';

const ASSIGNMENT = /^(?:export\s+)?([A-Za-z_][\w.-]*)\s*=(.*)$/;
const QUOTED = /^(?:"([^"]*)"|'([^']*)')\s*(?:#.*)?$/;

export interface EnvFile {
  path: string;
  text: string;
}

export const readEnvFile = (path: string): EnvFile => ({ path, text: isPipe(path) ? readPipe(path) : readText(path) });

/**
 * Reads `NAME=value` lines. Shells, Docker and dotenv disagree about escapes and `$`, so where they would, this refuses
 * the line instead of picking a side. Lines for other programs, as told by `isOurs`, are passed over.
 */
export function valuesIn({ path, text }: EnvFile, isOurs: (name: string) => boolean): Record<string, string> {
  const values: Record<string, string> = {};
  const problems: string[] = [];

  for (const [i, line] of text
    .split('\n')
    .map((raw) => raw.trim())
    .entries()) {
    if (line === '' || line.startsWith('#')) continue;
    const [, name, rest = ''] = ASSIGNMENT.exec(line) ?? [];
    const complain = (problem: string) => problems.push(`${path}:${i + 1}: ${problem}`);
    if (name === undefined) complain('expected NAME=value');
    if (name === undefined || !isOurs(name.toUpperCase())) continue;

    const [quoted, double, single] = QUOTED.exec(rest.trim()) ?? [];
    const value = double ?? single ?? rest.replace(/\s#.*/, '').trim();
    if (name !== name.toUpperCase()) complain(`write ${name} in capitals`);
    else if (!quoted && /^["'“”‘’]/.test(value)) complain(`${name} needs a matching pair of straight quotes, or none`);
    else if (single === undefined && /\$[\w{(]|\\/.test(value))
      complain(`${name} holds $ or \\, which are not expanded here; put it in 'single quotes'`);
    else if (name in values && values[name] !== value) complain(`${name} is set twice, to different values`);
    values[name] = value;
  }
  if (problems.length > 0) throw new InputError(problems);
  return values;
}

const PAUSE_MS = 10;
const PAUSES_FOR_A_WRITER = 100;

/**
 * Node reads any `--env-file` on its command line before we start, even one after the script's name, and so empties a
 * pipe. A plain read would then find no settings, or wait for ever on a named pipe.
 */
function readPipe(path: string): string {
  const pipe = openSync(path, constants.O_RDONLY | constants.O_NONBLOCK);
  const chunks: Buffer[] = [];
  for (let pauses = 0; pauses < PAUSES_FOR_A_WRITER; ) {
    const chunk = readWaiting(pipe);
    if (chunk?.length) chunks.push(chunk);
    else if (chunk && chunks.length > 0) break;
    else Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, PAUSE_MS);
    if (chunk?.length === 0) pauses++;
  }
  closeSync(pipe);
  if (chunks.length > 0) return decodeText(Buffer.concat(chunks));
  throw new InputError(
    `--env-file: the pipe ${path} is empty, since Node reads it first. Use a file, or run: node -- "$(command -v tollgate)" ...`,
  );
}

/** Gives no bytes if the pipe has no writer, and nothing if its writer has more to come. */
function readWaiting(pipe: number): Buffer | undefined {
  const chunk = Buffer.alloc(1 << 16);
  try {
    return chunk.subarray(0, readSync(pipe, chunk));
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code === 'EAGAIN') return undefined;
    throw error;
  }
}
