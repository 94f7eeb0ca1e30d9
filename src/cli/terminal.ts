// Results go to standard output, and talk about them to standard error, so that the one can be piped.
import { isatty } from 'node:tty';
import picocolors from 'picocolors';
import { printable } from '../input/quote.ts';

export const colors = picocolors.createColors(
  process.stdout.isTTY === true && !process.env.NO_COLOR && process.env.TERM !== 'dumb',
);

export function print(...lines: string[]): void {
  process.stdout.write(lines.map((line) => `${line}\n`).join(''));
}

export function tell(...lines: string[]): void {
  process.stderr.write(lines.map((line) => `${line.split('\n').map(printable).join('\n')}\n`).join(''));
}

export function warn(...warnings: string[]): void {
  tell(...warnings.map((warning) => `warning: ${warning}`));
}

/** JSON escapes only some of what a terminal acts on. The escapes for the rest are valid JSON too. */
export function printJson(value: unknown): void {
  print(JSON.stringify(value, null, 2).replace(/[^\n -~]+/g, printable));
}

/** An array that may be too long to hold, with an item on each line. */
export async function* jsonArray(pages: AsyncIterable<object[]>): AsyncGenerator<string> {
  let separator = '[\n';
  for await (const page of pages) {
    if (page.length === 0) continue;
    yield separator + page.map((item) => printable(JSON.stringify(item))).join(',\n');
    separator = ',\n';
  }
  yield separator === '[\n' ? '[]\n' : '\n]\n';
}

/** Aligned columns. Cells are users' text, so they are made printable here. */
export function printTable(rows: readonly (readonly string[])[], heading?: readonly string[]): void {
  const cells = [...(heading ? [heading] : []), ...rows].map((row) => row.map(printable));
  const widths = (cells[0] ?? []).map((_, column) =>
    cells.reduce((most, row) => Math.max(most, row[column]?.length ?? 0), 0),
  );
  const lines = cells.map((row) =>
    row
      .map((cell, column) => cell.padEnd(widths[column] ?? 0))
      .join('  ')
      .trimEnd(),
  );
  print(lines.map((line, i) => (heading && i === 0 ? colors.bold(line) : line)).join('\n'));
}

const WIDEST_CELL = 32;

export const clipped = (cell: string) =>
  cell.length > WIDEST_CELL ? `${cell.slice(0, WIDEST_CELL - 3)}...` : cell || '-';

/** One line that counts up on a terminal, and a line for each quarter in a log. Short jobs show nothing. */
export function progress(label: string): (done: number, total: number) => void {
  let quarters = 0;
  return (done, total) => {
    if (total < 2000) return;
    const line = `${label} ${done} of ${total}`;
    if (process.stderr.isTTY) process.stderr.write(`\r${line}${done === total ? '\n' : ''}`);
    else if (Math.floor((4 * done) / total) > quarters) tell(line);
    quarters = Math.floor((4 * done) / total);
  };
}

const BETWEEN_LINES_MS = 5000;

/** The same where the total is not known ahead. A log gets a line every few seconds. */
export function runningCount(label: string): (done: number, isAll: boolean) => void {
  let toldAt = Number.NEGATIVE_INFINITY;
  return (done, isAll) => {
    if (done < 2000) return;
    if (process.stderr.isTTY) process.stderr.write(`\r${label} ${done}${isAll ? '\n' : ''}`);
    else if (isAll || performance.now() - toldAt > BETWEEN_LINES_MS) {
      toldAt = performance.now();
      tell(`${label} ${done}`);
    }
  };
}

export function examples(...lines: string[]): string {
  return `\nExamples:\n${lines.map((line) => `  ${line}`).join('\n')}`;
}

/** For an option that may be given several times. */
export function collect(value: string, earlier: string[] = []): string[] {
  return [...earlier, value];
}

export function count(amount: number, noun: string): string {
  return `${amount} ${noun}${amount === 1 ? '' : 's'}`;
}

/**
 * Resolves on the first request to stop. Later ones are absorbed: a terminal and npm each pass on the same Ctrl-C.
 * With `reload`, a SIGHUP calls that instead, unless it comes from a terminal that has been closed.
 */
export function stopRequested(reload?: () => void): Promise<NodeJS.Signals> {
  const terminals = [0, 1, 2].filter(isatty);
  return new Promise((resolve) => {
    for (const signal of ['SIGINT', 'SIGTERM'] as const) process.on(signal, () => resolve(signal));
    process.on('SIGHUP', () => (reload && terminals.every(isatty) ? reload() : resolve('SIGHUP')));
  });
}

/** For work in several steps: a Ctrl-C in the middle says what that leaves. */
export function unlessInterrupted<Result>(work: Promise<Result>, whatIsLeft: string): Promise<Result> {
  return Promise.race([work, stopRequested().then(() => Promise.reject(new Error(`Interrupted. ${whatIsLeft}`)))]);
}
