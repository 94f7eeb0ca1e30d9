import { DAY_SECONDS } from '../../core/account/history.ts';
import type { WebhookEvent } from '../../core/billing/threshold.ts';
import { messageOf } from '../../input/input-error.ts';
import type { Receiver } from '../../settings/file/webhooks.ts';
import { Outbox } from '../../store/events/outbox.ts';
import type { Hashes } from '../../store/redis/hashes.ts';
import { POST_TIMEOUT_MS, postEvent } from './post.ts';

const MOST_AT_ONCE = 8;
const LEASE_MS = POST_TIMEOUT_MS + 5000;
const GIVEN_UP_AFTER_SECONDS = 3 * DAY_SECONDS;

/** A quarter of the event's age, from two seconds to an hour. */
const pauseAt = (ageSeconds: number) =>
  1000 * Math.min(3600, Math.max(2, ageSeconds / 4)) * (0.8 + 0.4 * Math.random());

export type DeliveryReport = (result: 'delivered' | 'failed' | 'given_up', id: string, cause?: string) => void;

/** Sends one receiver what is due in its outbox, a few at a time. */
export class Sender {
  receiver: Receiver;
  readonly outbox: Outbox;
  readonly #hashes: Hashes;
  readonly #report: DeliveryReport;
  #underWay = 0;

  constructor(hashes: Hashes, receiver: Receiver, report: DeliveryReport) {
    this.receiver = receiver;
    this.outbox = new Outbox(hashes, receiver.url);
    this.#hashes = hashes;
    this.#report = report;
  }

  /** Resolves when they have been claimed, and waits for no receiver. */
  async sendDue(): Promise<void> {
    const room = MOST_AT_ONCE - this.#underWay;
    if (room === 0) return;
    this.#underWay += room;
    const events = await this.outbox.claim(room, LEASE_MS).finally(() => (this.#underWay -= room));
    this.#underWay += events.length;
    for (const event of events) {
      this.#send(event)
        .finally(() => this.#underWay--)
        .then((isDelivered) => (isDelivered ? this.sendDue() : undefined))
        // Redis has failed, and the lease brings the event back.
        .catch(() => {});
    }
  }

  async #send(event: WebhookEvent): Promise<boolean> {
    const cause = await postEvent(this.receiver, event).catch((error) => messageOf(error) || String(error.code));
    if (cause === undefined) {
      this.#report('delivered', event.id);
      await this.outbox.remove(event);
      return true;
    }
    const age = (await this.#hashes.now()) - event.at;
    const isTooOld = age > GIVEN_UP_AFTER_SECONDS;
    this.#report(isTooOld ? 'given_up' : 'failed', event.id, cause);
    await (isTooOld ? this.outbox.remove(event) : this.outbox.postpone(event, pauseAt(age)));
    return false;
  }
}
