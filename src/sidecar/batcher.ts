const LONGEST_WAIT_MS = 1;
const MEMORY_MS = 100;

/**
 * Lets work that arrives close together run together. Woken for each request, the process would find the CPU's caches
 * cold each time, and would call Redis for each. A group waits only for company that recent groups show to be near:
 * half as many as the largest had. So nobody waits unless four or more have lately come at once.
 */
export class Batcher {
  #size = 0;
  #enough = 1;
  #largest = 0;
  #largestAt = 0;
  #group = Promise.resolve();
  #start = () => {};
  #timer: NodeJS.Timeout | undefined;

  /** Resolves when the group starts, which is never before this round of the event loop has read its sockets. */
  join(): Promise<void> {
    if (this.#size === 0) this.#open();
    if (++this.#size === this.#enough) this.#close();
    return this.#group;
  }

  #open(): void {
    if (performance.now() - this.#largestAt > MEMORY_MS) this.#largest = 0;
    this.#enough = Math.max(1, Math.floor(this.#largest / 2));
    this.#group = new Promise((resolve) => (this.#start = resolve));
    if (this.#enough > 1) this.#timer = setTimeout(() => this.#close(), LONGEST_WAIT_MS);
  }

  #close(): void {
    clearTimeout(this.#timer);
    // More may join before it starts, and must not close it again.
    this.#enough = 0;
    setImmediate(() => {
      if (this.#size >= this.#largest) [this.#largest, this.#largestAt] = [this.#size, performance.now()];
      this.#size = 0;
      this.#start();
    });
  }
}
