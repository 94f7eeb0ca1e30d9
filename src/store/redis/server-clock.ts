/** Tells a Redis server's time from our own steady clock, never running ahead of it by more than one round trip. */
export class ServerClock {
  #offset: number | undefined;

  /** The server's Unix time in milliseconds when `performance.now()` is `moment`. Unknown until it has answered once. */
  at(moment: number): number | undefined {
    return this.#offset === undefined ? undefined : Math.floor(moment + this.#offset);
  }

  /** The server read `serverTime` at some moment between `sent` and `received`. */
  observe(serverTime: number, sent: number, received: number): void {
    const least = serverTime - received;
    const most = serverTime + 1 - sent;
    if (this.#offset === undefined || this.#offset < least || this.#offset > most) this.#offset = least;
  }
}
