import type { Log } from '../../sidecar/monitor/log.ts';
import type { ProcessReport } from '../control/report.ts';
import type { Child } from './child.ts';

const FIRST_DELAY_MS = 50;
const LONGEST_DELAY_MS = 2000;
/** One that has lived this long has not died of starting. */
const SETTLED_MS = 10_000;

/** A program that is started again whenever it dies, for as long as it takes. */
export class Supervised {
  #child: Child;
  #isDown = false;
  #isStopping = false;
  #restarts = 0;
  #delayMs = FIRST_DELAY_MS;
  readonly #spawn: () => Child;
  readonly #log: Log;

  /** `first` has started well. What cannot even do that is the user's to mend. */
  constructor(first: Child, spawn: () => Child, log: Log) {
    this.#child = first;
    this.#spawn = spawn;
    this.#log = log;
    void this.#watch();
  }

  get child(): Child {
    return this.#child;
  }

  get report(): ProcessReport {
    return {
      name: this.#child.name,
      pid: this.#isDown ? undefined : this.#child.process.pid,
      restarts: this.#restarts,
    };
  }

  stop(): Promise<unknown> {
    this.#isStopping = true;
    return this.#child.stop();
  }

  async #watch(): Promise<void> {
    const [child, since] = [this.#child, performance.now()];
    const code = await child.exited;
    if (this.#isStopping) return;
    this.#isDown = true;
    const {
      name,
      process: { pid, signalCode: signal },
    } = child;
    const facts = {
      event: 'child_died',
      child: name,
      pid,
      code,
      signal,
      last_words: signal === 'SIGKILL' ? undefined : child.lastWords,
    };
    this.#log.error(facts, `${name} died, and is being started again.`);
    const hasSettled = performance.now() - since > SETTLED_MS;
    this.#delayMs = hasSettled ? FIRST_DELAY_MS : Math.min(2 * this.#delayMs, LONGEST_DELAY_MS);
    setTimeout(() => this.#restart(), this.#delayMs);
  }

  #restart(): void {
    if (this.#isStopping) return;
    this.#child = this.#spawn();
    this.#isDown = false;
    this.#restarts++;
    void this.#watch();
  }
}
