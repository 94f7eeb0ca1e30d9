import type { TokenDocument, TokenDraft } from '../core/token/document.ts';
import { DOCTOR, stamp } from '../core/token/document.ts';
import { fingerprintOf, newSecret } from '../core/token/fingerprint.ts';
import { checkStanding, keepingNewKeys } from '../core/token/revise.ts';
import { endOfSecret, heldFingerprints, rotated } from '../core/token/rotation.ts';
import { compileToken } from '../core/token/token.ts';
import type { Usage } from '../core/token/window.ts';
import { usageAt } from '../core/token/window.ts';
import { Conflict, NotFound } from '../input/input-error.ts';
import type { RedisClient } from './connection.ts';
import { Directory } from './directory.ts';
import type { Fields } from './hashes.ts';
import { AGAIN, Hashes, pagesOf, untilSettled } from './hashes.ts';
import { accountKey, COUNTER_FIELDS, documentOf, fieldAt, historyKey, tokenKey } from './layout.ts';
import type { Located, StoredToken } from './locate.ts';
import { atPlace, follow, vacate } from './locate.ts';
import type { SaveOptions } from './placing.ts';
import { createToken, moveToken, replaceToken, tidy } from './placing.ts';

export type SaveOutcome = 'created' | 'updated' | 'unchanged';

export interface Saved {
  document: TokenDocument;
  outcome: SaveOutcome;
}

export class OwnedByAnotherApp extends Conflict {
  constructor() {
    super('This secret already belongs to another app.');
  }
}

export const limitsUsed = ({ document, membership, counters }: StoredToken, now: number): Usage[] =>
  usageAt(
    compileToken(document, membership).limits.filter(({ per }) => per !== 'visitor'),
    counters,
    now,
    membership?.account.billing_day,
  );

/** Token management. A change holds on every replica by the time that its promise resolves. */
export class TokenStore {
  readonly #hashes: Hashes;
  readonly #directory: Directory;

  constructor(redis: RedisClient, prefix: string, timeoutMs = 10_000) {
    this.#hashes = new Hashes(redis, prefix, timeoutMs);
    this.#directory = new Directory(this.#hashes);
  }

  /** Unix seconds on Redis's clock. */
  now(): Promise<number> {
    return this.#hashes.now();
  }

  /** The token that this secret works for: an older one names it only during its grace. */
  async get(fingerprint: string): Promise<Located | undefined> {
    const token = await this.holderOf(fingerprint);
    return token && (await this.#works(token, fingerprint)) ? token : undefined;
  }

  /** The same, but also by a secret that has been retired. */
  async holderOf(fingerprint: string): Promise<Located | undefined> {
    return (await follow(this.#hashes, fingerprint)).token;
  }

  /** What this token's history may be filed under. A revoked one is known only by the fingerprint given. */
  async fingerprintsOf(fingerprint: string): Promise<string[]> {
    const token = await this.holderOf(fingerprint);
    return token ? heldFingerprints(token.document) : [fingerprint];
  }

  /** Saves a token with the timestamps that it lacks: its life starts now, and it keeps the day of its creation. */
  async put(draft: TokenDraft, options: SaveOptions = {}): Promise<Saved> {
    const now = await this.now();
    return this.change(
      draft.uuid.id,
      (before) => stamp(keepingNewKeys(draft, before), { created_at: before?.created_at ?? now, updated_at: now }),
      options,
    );
  }

  async save(document: TokenDocument, options: SaveOptions = {}): Promise<SaveOutcome> {
    return (await this.put(document, options)).outcome;
  }

  /** Changes a token that exists. It never undoes another's edit, nor brings back a token revoked meanwhile. */
  edit(fingerprint: string, revise: (document: TokenDocument) => TokenDocument): Promise<TokenDocument | undefined> {
    return untilSettled(async () => {
      const before = await this.get(fingerprint);
      if (!before) return undefined;
      const document = revise(before.document);
      return (await this.#replace(before, document, {})) ? document : AGAIN;
    });
  }

  /** Creates or replaces the token. `make` is asked again whenever somebody else changes it first. */
  change(
    fingerprint: string,
    make: (before: TokenDocument | undefined) => TokenDocument,
    options: SaveOptions = {},
  ): Promise<Saved> {
    return untilSettled<Saved>(async () => {
      const lead = await follow(this.#hashes, fingerprint);
      const before = lead.token;
      if (before && !(await this.#works(before, fingerprint)))
        throw new Conflict('This secret was rotated away, and cannot be used again while its token lives.');
      const document = make(before?.document);
      if (!before) {
        checkStanding(document);
        if (!(await createToken(this.#hashes, document, lead, options))) return AGAIN;
        if (document.metadata.name !== DOCTOR) await this.#directory.noteToken(undefined, document);
        return { document, outcome: 'created' };
      }
      const outcome = JSON.stringify(before.document) === JSON.stringify(document) ? 'unchanged' : 'updated';
      return (await this.#replace(before, document, options)) ? { document, outcome } : AGAIN;
    });
  }

  /** Gives the token a new secret, which is in the answer and nowhere else. */
  async rotate(
    fingerprint: string,
    graceSeconds: number,
    onlyApp?: string,
  ): Promise<{ secret: string; document: TokenDocument } | undefined> {
    const now = await this.now();
    const secret = newSecret();
    const document = await this.edit(fingerprint, (before) => {
      if (onlyApp !== undefined && before.app_uuid.id !== onlyApp) throw new NotFound('This app has no such token.');
      return rotated(before, fingerprintOf(secret), graceSeconds, now);
    });
    return document && { secret, document };
  }

  /** Ends all of the token's secrets in one step. `approve` may throw to keep it. */
  revoke(fingerprint: string, app: string, approve?: (document: TokenDocument) => void): Promise<boolean> {
    return untilSettled(async () => {
      const { token } = await follow(this.#hashes, fingerprint, app);
      if (token?.document.app_uuid.id !== app || !(await this.#works(token, fingerprint))) return false;
      approve?.(token.document);
      if (!(await vacate(this.#hashes, token.place, token.revision))) return AGAIN;
      await tidy(
        this.#hashes,
        heldFingerprints(token.document).filter((each) => tokenKey(each) !== token.place.home),
      );
      await this.#directory.noteToken(token.document, undefined);
      return true;
    });
  }

  /** Revokes one of Tollgate's own short-lived tokens, and takes it out of the history too. */
  async discard(fingerprint: string, app: string): Promise<void> {
    await this.revoke(fingerprint, app);
    const key = historyKey(this.#hashes.prefix, { app, account: undefined, first: fingerprint });
    await this.#hashes.swap(key, { expect: {}, clears: true, isUrgent: true });
  }

  async usageOf(token: StoredToken): Promise<Usage[]> {
    return limitsUsed(token, await this.now());
  }

  /** Only the token's own limits: its account's are not its to reset. */
  resetUsage(fingerprint: string): Promise<void> {
    return untilSettled(async () => {
      const token = await this.get(fingerprint);
      if (!token) return undefined;
      const { place, revision } = token;
      const set = Object.fromEntries(COUNTER_FIELDS.map((field) => [fieldAt(place, field), undefined]));
      return (await this.#hashes.swap(place.home, { expect: atPlace(place, { revision }), set, isUrgent: true }))
        ? undefined
        : AGAIN;
    });
  }

  /** The tokens of one app or of all, a page at a time, in no order. */
  async *list(app?: string, startOfFingerprint = 'sha256:'): AsyncGenerator<Located[]> {
    // Any of a token's keys yields it, so that one that is rotated meanwhile is not missed.
    const seen = new Set<string>();
    const isNew = ({ document }: Located) => {
      const held = heldFingerprints(document);
      const isKnown = held.some((each) => seen.has(each));
      for (const each of held) seen.add(each);
      return !isKnown;
    };
    for await (const keys of this.#hashes.keys(tokenKey(startOfFingerprint)))
      yield (await this.#at(keys, app)).filter(isNew);
  }

  async listAll(app?: string, startOfFingerprint?: string): Promise<Located[]> {
    const tokens: Located[] = [];
    for await (const page of this.list(app, startOfFingerprint)) tokens.push(...page);
    return tokens;
  }

  /** In the order of their fingerprints, from the one after `after`. With an account, nothing is scanned. */
  async *inOrder(app: string, account: string | undefined, after = ''): AsyncGenerator<Located[]> {
    const keys = account
      ? tokensIn(await this.#hashes.all(accountKey(app, account)))
          .map(({ uuid }) => tokenKey(uuid.id))
          .sort()
      : await this.#hashes.sortedKeys(tokenKey('sha256:'));
    for (const page of pagesOf([...new Set(keys)].filter((key) => key > tokenKey(after)))) {
      const tokens = await Promise.all(page.map((key) => this.#at([key], app)));
      yield tokens.flatMap(([token], i) => {
        const isListed =
          token && tokenKey(token.document.uuid.id) === page[i] && (!account || token.document.account === account);
        return isListed ? token : [];
      });
    }
  }

  async #at(keys: readonly string[], app: string | undefined): Promise<Located[]> {
    const leads = await Promise.all(keys.map((key) => follow(this.#hashes, key.slice(tokenKey('').length), app)));
    return leads.flatMap(({ token }) => token ?? []);
  }

  async #works({ document }: Located, fingerprint: string): Promise<boolean> {
    return fingerprint === document.uuid.id || endOfSecret(document, fingerprint) >= (await this.now());
  }

  async #replace(before: Located, document: TokenDocument, options: SaveOptions): Promise<boolean> {
    if (document.app_uuid.id !== before.document.app_uuid.id) throw new OwnedByAnotherApp();
    checkStanding(document);
    const isReplaced = await (document.account === before.document.account
      ? replaceToken(this.#hashes, before, document, options)
      : moveToken(this.#hashes, before, await follow(this.#hashes, document.uuid.id), document));
    if (isReplaced) await this.#directory.noteToken(before.document, document);
    return isReplaced;
  }
}

/** The documents in an account's hash. */
export function tokensIn(fields: Fields): TokenDocument[] {
  return Object.entries(fields).flatMap(([name, json]) =>
    json && name.endsWith(':document') ? [documentOf(json)] : [],
  );
}
