// Secrets that were rotated away. They are remembered for good, so that no old file can bring one back.

import type { TokenDocument } from '../../core/token/document.ts';
import { idOf } from '../../core/token/rotation.ts';
import type { Hashes } from '../redis/hashes.ts';
import { retiredKey } from './layout.ts';

export interface RetiredSecret {
  fingerprint: string;
  /** The id of the token that had it. */
  token: string;
  app: string;
}

/** A note comes before the rotation that it tells of, so it counts only where the secret is not a token's newest. */
export class RetiredSecrets {
  readonly #hashes: Hashes;

  constructor(hashes: Hashes) {
    this.#hashes = hashes;
  }

  async get(fingerprint: string): Promise<RetiredSecret | undefined> {
    const { token, app } = await this.#hashes.all(retiredKey(fingerprint));
    return token && app ? { fingerprint, token, app } : undefined;
  }

  async note({ fingerprint, token, app }: RetiredSecret): Promise<void> {
    await this.#hashes.swap(retiredKey(fingerprint), { expect: {}, set: { token, app }, isUrgent: true });
  }

  async noteOf(document: TokenDocument, fingerprints: readonly string[]): Promise<void> {
    const owner = { token: idOf(document), app: document.app_uuid.id };
    await Promise.all(fingerprints.map((fingerprint) => this.note({ fingerprint, ...owner })));
  }

  async forget(fingerprint: string): Promise<void> {
    await this.#hashes.swap(retiredKey(fingerprint), { expect: {}, clears: true, isUrgent: true });
  }

  /** Of one app or of all, a page at a time, in no order. */
  async *list(app?: string, startOfFingerprint = 'sha256:'): AsyncGenerator<RetiredSecret[]> {
    for await (const keys of this.#hashes.keys(retiredKey(startOfFingerprint))) {
      const page = await Promise.all(keys.map((key) => this.get(key.slice(retiredKey('').length))));
      yield page.flatMap((secret) => (secret && (app === undefined || secret.app === app) ? secret : []));
    }
  }
}
