// Takes crossings from their accounts to the receivers, apart from the Checks and on another connection to Redis.

import { setTimeout as sleep } from 'node:timers/promises';
import { LRUCache } from 'lru-cache';
import { messageOf } from '../../input/input-error.ts';
import { homesWithCrossings, moveCrossings, Presence } from '../../store/events/crossings.ts';
import { type Hashes, pagesOf } from '../../store/redis/hashes.ts';
import type { Shared } from '../part.ts';
import { Sender } from './sender.ts';

const TICK_MS = 500;
const MOVED_AT_ONCE = 50;

type Needs = Pick<Shared, 'receivers' | 'log' | 'metrics'>;

export class Webhooks {
  readonly #hashes: Hashes;
  readonly #needs: Needs;
  readonly #presence: Presence;
  /** The keys of the accounts that may have a crossing. */
  readonly #homes = new Set<string>();
  readonly #warned = new LRUCache<string, true>({ max: 64, ttl: 60_000 });
  #senders = new Map<string, Sender>();
  #moving: Promise<void> | undefined;
  #isPresent = false;
  #isStopped = false;

  constructor(hashes: Hashes, needs: Needs) {
    this.#hashes = hashes;
    this.#needs = needs;
    this.#presence = new Presence(hashes);
    // Each by itself, so that a long search does not make this replica look dead.
    void this.#repeat(() => this.#showPresence());
    void this.#repeat(() => this.#isPresent && this.#presence.afterDeaths(() => this.#searchAll()));
    void this.#repeat(() => this.#isPresent && this.#move());
    void this.#repeat(() => this.#isPresent && this.#sendDue());
  }

  lookAt(home: string): void {
    if (this.#needs.receivers().length === 0) return;
    this.#homes.add(home);
  }

  /** What could not be moved is left to the others, who take this replica for dead. */
  async stop(): Promise<void> {
    this.#isStopped = true;
    await this.#moving;
    await this.#move();
    if (this.#isPresent && this.#homes.size === 0) await this.#presence.end().catch(() => {});
  }

  async #repeat(work: () => Promise<unknown> | false): Promise<void> {
    while (!this.#isStopped) {
      if (this.#needs.receivers().length > 0) await Promise.resolve(work()).catch((error) => this.#warnOfStore(error));
      await sleep(this.#isPresent || this.#needs.receivers().length === 0 ? TICK_MS : TICK_MS / 10, undefined, {
        ref: false,
      });
    }
  }

  async #showPresence(): Promise<void> {
    await this.#presence.renew();
    this.#isPresent = true;
  }

  async #searchAll(): Promise<void> {
    for await (const home of homesWithCrossings(this.#hashes)) this.#homes.add(home);
  }

  /** It never rejects. What fails stays for the next tick. */
  #move(): Promise<void> {
    if (this.#homes.size > 0) this.#moving ??= this.#moveAll().finally(() => (this.#moving = undefined));
    return this.#moving ?? Promise.resolve();
  }

  async #moveAll(): Promise<void> {
    const outboxes = this.#currentSenders().map(({ outbox }) => outbox);
    const moveOne = (home: string) => {
      this.#homes.delete(home);
      return moveCrossings(this.#hashes, home, outboxes).catch((error) => {
        this.#homes.add(home);
        this.#warnOfStore(error);
      });
    };
    for (const page of pagesOf([...this.#homes], MOVED_AT_ONCE)) await Promise.all(page.map(moveOne));
  }

  #sendDue(): Promise<unknown> {
    return Promise.all(this.#currentSenders().map((sender) => sender.sendDue()));
  }

  #currentSenders(): Sender[] {
    const senders = this.#needs.receivers().map((receiver) => {
      const sender = this.#senders.get(receiver.url) ?? this.#newSender(receiver);
      sender.receiver = receiver;
      return sender;
    });
    this.#senders = new Map(senders.map((sender) => [sender.receiver.url, sender]));
    return senders;
  }

  #newSender(receiver: Sender['receiver']): Sender {
    const { log, metrics } = this.#needs;
    // The rest of the URL may hold a secret.
    const { host } = new URL(receiver.url);
    return new Sender(this.#hashes, receiver, (result, id, cause) => {
      metrics.webhooks.inc({ result });
      const facts = { receiver: host, id, cause };
      if (result === 'given_up')
        log.error({ event: 'webhook_given_up', ...facts }, 'An event could not be delivered in three days.');
      if (result === 'failed')
        this.#warnOnce(host + cause, facts, 'A receiver did not take an event, which will be sent again.');
    });
  }

  #warnOfStore(error: unknown): void {
    const cause = messageOf(error);
    if (this.#isPresent)
      this.#warnOnce(cause, { cause }, 'Events wait, since Redis did not do what sending them takes.');
  }

  #warnOnce(about: string, facts: object, message: string): void {
    if (this.#warned.has(about)) return;
    this.#warned.set(about, true);
    this.#needs.log.warn({ event: 'webhook_delayed', ...facts }, message);
  }
}
