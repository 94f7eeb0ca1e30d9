import pino, { type LevelWithSilent, type Logger } from 'pino';

export type Log = Logger;

/** JSON lines, by default on standard output. If nobody reads them they are dropped, rather than stall requests or fill memory. */
export function createLog(level: LevelWithSilent, fd = 1): Log {
  return pino(
    {
      level,
      base: null,
      timestamp: pino.stdTimeFunctions.isoTime,
      formatters: { level: (label) => ({ level: label }) },
    },
    pino.destination({ dest: fd, sync: false, maxLength: 4 << 20 }),
  );
}

/** Lets a kind of line through only so often, so that a flood of refusals cannot become a flood of logs. */
export class RateCap {
  readonly #perSecond: number;
  #second = 0;
  #count = 0;
  #dropped = 0;

  constructor(perSecond: number) {
    this.#perSecond = perSecond;
  }

  /** Nothing if this line must be dropped, and otherwise how many were dropped before it. */
  admit(): { dropped?: number } | undefined {
    const second = Math.floor(performance.now() / 1000);
    this.#count = second === this.#second ? this.#count + 1 : 1;
    this.#second = second;
    if (this.#count > this.#perSecond) {
      this.#dropped++;
      return undefined;
    }
    const dropped = this.#dropped;
    this.#dropped = 0;
    return dropped > 0 ? { dropped } : {};
  }
}
