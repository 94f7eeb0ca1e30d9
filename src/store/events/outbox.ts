import { DAY_SECONDS } from '../../core/account/history.ts';
import type { WebhookEvent } from '../../core/billing/threshold.ts';
import { outboxKey } from '../records/layout.ts';
import type { Hashes } from '../redis/hashes.ts';
import { script } from '../redis/script.ts';

const addScript = script('events/outbox');
/** A full Redis takes no new event, which then waits with its account. Those that it has are still sent. */
const sendScript = script('events/outbox', 'allow-oom');

/** For a receiver that no server has any more. */
const KEPT_SECONDS = 7 * DAY_SECONDS;

const spelled = ({ id, at, body }: WebhookEvent) => JSON.stringify({ id, at, body });

/** The events that wait for one receiver. Any replica may send them. */
export class Outbox {
  readonly #hashes: Hashes;
  readonly #key: string;

  constructor(hashes: Hashes, url: string) {
    this.#hashes = hashes;
    this.#key = outboxKey(url);
  }

  async add(events: readonly WebhookEvent[]): Promise<void> {
    await this.#hashes.run(addScript, this.#key, ['add', String(KEPT_SECONDS), ...events.map(spelled)], 'sorted set');
  }

  /** They are due again after `leaseMs`, in case their sender dies. */
  async claim(most: number, leaseMs: number): Promise<WebhookEvent[]> {
    return ((await this.#run('claim', leaseMs, String(most))) as string[]).map((json) => JSON.parse(json));
  }

  async postpone(event: WebhookEvent, ms: number): Promise<void> {
    await this.#run('postpone', Math.round(ms), spelled(event));
  }

  async remove(event: WebhookEvent): Promise<void> {
    await this.#run('remove', 0, spelled(event));
  }

  #run(step: string, ms: number, argument: string): Promise<unknown> {
    return this.#hashes.run(sendScript, this.#key, [step, String(ms), argument], 'sorted set');
  }
}
