import { stamp, type TokenDocument, type TokenDraft } from '../core/token/document.ts';
import { compileLimits } from '../core/token/limit.ts';
import { type Counter, type Usage, usageAt } from '../core/token/window.ts';
import { InputError } from '../input/input-error.ts';
import { type RedisClient, StoreUnavailable, within } from './connection.ts';
import { COUNTER_FIELDS, countersOf, documentOf, FORMAT, revisionOf, tokenKey, tokenKeyPattern } from './layout.ts';
import { script } from './script.ts';
import { walk } from './walk.ts';

const saveScript = script('save');
const revokeScript = script('revoke');

/** How many keys one step of a bulk job handles. Checks get their turn on Redis between steps. */
export const PAGE = 500;
const EDIT_ATTEMPTS = 20;

export interface StoredToken {
  document: TokenDocument;
  revision: string;
  counters: Counter[];
}

export type SaveOutcome = 'created' | 'updated' | 'unchanged';

export interface SaveOptions {
  /** Usage to carry in. It never lowers what is already counted. */
  counters?: readonly Counter[];
  /** Redis drops the token after so many seconds. */
  dropAfter?: number;
}

export class OwnedByAnotherApp extends InputError {
  constructor() {
    super('This secret already belongs to another app.');
  }
}

/** Token management. A change holds on every replica by the time that its promise resolves. */
export class TokenStore {
  readonly #redis: RedisClient;
  readonly #prefix: string;
  readonly #timeoutMs: number;

  constructor(redis: RedisClient, prefix: string, timeoutMs = 10_000) {
    this.#redis = redis;
    this.#prefix = prefix;
    this.#timeoutMs = timeoutMs;
  }

  /** Unix seconds on Redis's clock. */
  async now(): Promise<number> {
    const [seconds] = await this.#ask(this.#redis.time());
    return Number(seconds);
  }

  get(fingerprint: string): Promise<StoredToken | undefined> {
    return this.#read(this.#key(fingerprint));
  }

  /** Saves a token with the timestamps that it lacks: its life starts now, and it keeps the day of its creation. */
  async put(draft: TokenDraft, options: SaveOptions = {}): Promise<{ document: TokenDocument; outcome: SaveOutcome }> {
    const [now, stored] = await Promise.all([this.now(), this.get(draft.uuid.id)]);
    const document = stamp(draft, { created_at: stored?.document.created_at ?? now, updated_at: now });
    return { document, outcome: await this.save(document, options) };
  }

  async save(document: TokenDocument, options: SaveOptions = {}): Promise<SaveOutcome> {
    return (await this.#write(document, '', options)) as SaveOutcome;
  }

  /** Changes a token that exists. It never undoes another's edit, nor brings back a token revoked meanwhile. */
  async edit(
    fingerprint: string,
    change: (document: TokenDocument) => TokenDocument,
  ): Promise<TokenDocument | undefined> {
    for (let attempt = 0; attempt < EDIT_ATTEMPTS; attempt++) {
      const stored = await this.get(fingerprint);
      if (!stored) return undefined;
      const document = change(stored.document);
      if ((await this.#write(document, stored.revision, {})) !== 'conflict') return document;
    }
    throw new StoreUnavailable('the token kept changing while it was being edited');
  }

  async revoke(fingerprint: string, app: string): Promise<boolean> {
    return (await this.#ask(revokeScript(this.#redis, [this.#key(fingerprint)], [app]))) === 1;
  }

  async usageOf({ document, counters }: StoredToken): Promise<Usage[]> {
    return usageAt(compileLimits(document.metadata.requests_limit ?? []), counters, await this.now());
  }

  async resetUsage(fingerprint: string): Promise<void> {
    await this.#ask(this.#redis.hdel(this.#key(fingerprint), ...COUNTER_FIELDS));
  }

  /** The tokens of one app or of all, a page at a time, in no order. It scans, so there is no index to fall out of step. */
  async *list(app?: string, startOfFingerprint = 'sha256:'): AsyncGenerator<StoredToken[]> {
    const pattern = tokenKeyPattern(this.#prefix, startOfFingerprint);
    const options = { pattern, probe: this.#key('probe:'), pageSize: PAGE, timeoutMs: this.#timeoutMs };
    for await (const keys of walk(this.#redis, options)) {
      const tokens = await Promise.all(keys.map((key) => this.#read(key, app)));
      yield tokens.filter((token) => token !== undefined);
    }
  }

  async listAll(app?: string, startOfFingerprint?: string): Promise<StoredToken[]> {
    const tokens: StoredToken[] = [];
    for await (const page of this.list(app, startOfFingerprint)) tokens.push(...page);
    return tokens;
  }

  async #read(key: string, onlyApp?: string): Promise<StoredToken | undefined> {
    const { revision, format = '', app, document: json = '', ...rest } = await this.#ask(this.#redis.hgetall(key));
    if (revision === undefined || (onlyApp !== undefined && app !== onlyApp)) return undefined;
    const counters = countersOf(COUNTER_FIELDS.map((field) => rest[field] ?? null));
    return { document: documentOf({ revision, format, json }), revision, counters };
  }

  async #write(document: TokenDocument, expected: string, { counters = [], dropAfter = 0 }: SaveOptions) {
    const json = JSON.stringify(document);
    const carried = counters.flatMap(({ unit, used, resetsAt }) => [unit, String(used), String(resetsAt)]);
    const args = [FORMAT, document.app_uuid.id, revisionOf(json), json, expected, String(dropAfter), ...carried];
    const outcome = await this.#ask(saveScript(this.#redis, [this.#key(document.uuid.id)], args));
    if (outcome === 'other_app') throw new OwnedByAnotherApp();
    if (outcome === 'other_format') throw new Error('This token was stored by a newer Tollgate.');
    return outcome as SaveOutcome | 'conflict';
  }

  #key(fingerprint: string): string {
    return tokenKey(this.#prefix, fingerprint);
  }

  #ask<Result>(command: Promise<Result>): Promise<Result> {
    return within(this.#timeoutMs, command);
  }
}
