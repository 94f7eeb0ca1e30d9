import { LRUCache } from 'lru-cache';
import { endOfSecret } from '../token/rotation.ts';
import { compileToken, type Token } from '../token/token.ts';
import type { TokenVersion } from './spender.ts';

/** Tokens weigh what their JSON does, which is at least 200 bytes. So this holds about 250,000 usual ones. */
const MOST_JSON = 96 * 1024 * 1024;

export interface KnownToken {
  token: Token;
  revision: string;
  /** When Redis last vouched for it. Kept only for `allow-known`. */
  seenAt: number | undefined;
}

/** Compiled tokens. An entry is a guess that saves work: nothing is admitted by it until Redis confirms its revision. */
export class TokenCache {
  readonly #entries = new LRUCache<string, KnownToken>({ maxSize: MOST_JSON });

  get size(): number {
    return this.#entries.size;
  }

  get(fingerprint: string): KnownToken | undefined {
    return this.#entries.get(fingerprint);
  }

  learn(fingerprint: string, record: TokenVersion): KnownToken {
    const earlier = this.#entries.get(fingerprint);
    if (earlier?.revision === record.revision) return earlier;
    const { document, membership } = record.read();
    if (endOfSecret(document, fingerprint) === 0) throw new Error('A stored token lies under the key of another.');
    if (document.account !== membership?.account.id) throw new Error('A stored token lies outside its account.');
    const known = {
      token: compileToken(document, membership, fingerprint),
      revision: record.revision,
      seenAt: earlier?.seenAt,
    };
    this.#entries.set(known.token.fingerprint, known, { size: record.size });
    return known;
  }

  forget(fingerprint: string): void {
    this.#entries.delete(fingerprint);
  }
}
