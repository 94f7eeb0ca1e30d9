import { isDeepStrictEqual } from 'node:util';
import { asReset, tokenIntent } from '../../core/audit/deed.ts';
import type { TokenDocument, TokenDraft } from '../../core/token/document.ts';
import { stamp } from '../../core/token/document.ts';
import { fingerprintOf, newSecret } from '../../core/token/fingerprint.ts';
import { checkStanding, keepingNewKeys } from '../../core/token/revise.ts';
import {
  endOfSecret,
  heldFingerprints,
  idOf,
  olderFingerprints,
  rotated,
  secretsInGrace,
} from '../../core/token/rotation.ts';
import { compileToken } from '../../core/token/token.ts';
import type { Usage } from '../../core/token/window.ts';
import { usageAt } from '../../core/token/window.ts';
import { Conflict } from '../../input/input-error.ts';
import { historyEntries, tokenEntries } from '../index/entries.ts';
import type { IndexWriter } from '../index/writer.ts';
import { AGAIN, gathered, type Hashes, readInPages, untilSettled } from '../redis/hashes.ts';
import { unwitnessed, type Witness } from '../trail/witness.ts';
import { createIndexed, replaceIndexed } from './indexed-token.ts';
import { accountKey, COUNTER_FIELDS, fieldAt, historyKey, tokenKey } from './layout.ts';
import type { Located, StoredToken } from './locate.ts';
import { atPlace, follow, tokensIn, vacate } from './locate.ts';
import { type RetiredSecret, RetiredSecrets } from './retired.ts';
import type { SaveOptions } from './token-writes.ts';
import { tidy } from './token-writes.ts';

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

export class RotatedAway extends Conflict {
  constructor() {
    super('This secret was rotated away, and cannot be used again while its token lives.');
  }
}

interface EditOptions extends SaveOptions {
  /** Another app's token counts as none. */
  onlyApp?: string | undefined;
}

export const limitsUsed = ({ document, membership, counters, grants }: StoredToken, now: number): Usage[] =>
  usageAt(
    compileToken(document, membership).limits.filter(({ per }) => per !== 'visitor'),
    counters,
    now,
    membership?.account.billing_day,
    grants,
  );

/** Token management. A change holds on every replica by the time that its promise resolves. */
export class TokenStore {
  readonly retired: RetiredSecrets;
  readonly #hashes: Hashes;
  readonly #index: IndexWriter;
  readonly #witness: Witness;

  constructor(hashes: Hashes, index: IndexWriter, witness = unwitnessed) {
    this.#witness = witness;
    this.#hashes = hashes;
    this.#index = index;
    this.retired = new RetiredSecrets(hashes);
  }

  /** Unix seconds on Redis's clock. */
  now(): Promise<number> {
    return this.#hashes.now();
  }

  /** The token that this secret works for: an older one does only during its grace. */
  async get(fingerprint: string): Promise<Located | undefined> {
    const { token } = await follow(this.#hashes, fingerprint);
    return token && (await this.#works(token, fingerprint)) ? token : undefined;
  }

  /** The token that has this id, or has or once had this secret. Never a way to tell who is calling. */
  async find(fingerprint: string, onlyApp?: string): Promise<Located | undefined> {
    const { token: holder } = await follow(this.#hashes, fingerprint, onlyApp);
    const token = holder ?? (await this.#formerHolder(await this.retired.get(fingerprint)));
    return onlyApp === undefined || token?.document.app_uuid.id === onlyApp ? token : undefined;
  }

  /** The token of this app that a list shows under this fingerprint. */
  async withNewestSecret(fingerprint: string, app: string): Promise<Located | undefined> {
    const { token } = await follow(this.#hashes, fingerprint, app);
    return token?.document.uuid.id === fingerprint ? token : undefined;
  }

  /** The secret to ask with for this fingerprint: itself, or the newest if it is the token's id and no longer works. */
  async standInFor(fingerprint: string): Promise<string> {
    const token = await this.find(fingerprint);
    const isOnlyId = token && idOf(token.document) === fingerprint && !(await this.#works(token, fingerprint));
    return isOnlyId ? token.document.uuid.id : fingerprint;
  }

  /** What this token's history may be filed under. A revoked one is known only by the fingerprint given. */
  async fingerprintsOf(fingerprint: string): Promise<string[]> {
    const token = await this.find(fingerprint);
    if (token) return heldFingerprints(token.document);
    return [fingerprint, (await this.retired.get(fingerprint))?.token ?? fingerprint];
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

  /** Changes the token that `find` gives. It never undoes another's edit, nor brings back a token revoked meanwhile. */
  edit(
    fingerprint: string,
    revise: (document: TokenDocument) => TokenDocument,
    options: EditOptions = {},
  ): Promise<TokenDocument | undefined> {
    return untilSettled(async () => {
      const before = await this.find(fingerprint, options.onlyApp);
      if (!before) return undefined;
      const document = revise(before.document);
      return (await this.#replace(before, document, options)) ? document : AGAIN;
    });
  }

  /** Creates or replaces the token with this secret. `make` is asked again whenever somebody else changes it first. */
  change(
    fingerprint: string,
    make: (before: TokenDocument | undefined) => TokenDocument,
    options: SaveOptions = {},
  ): Promise<Saved> {
    return untilSettled<Saved>(async () => {
      const lookup = await follow(this.#hashes, fingerprint);
      const retired = lookup.token ? undefined : await this.retired.get(fingerprint);
      const before = lookup.token ?? (await this.#formerHolder(retired));
      if (before ? !(await this.#works(before, fingerprint)) : retired && options.isRestore) throw new RotatedAway();
      const document = make(before?.document);
      if (!before) {
        checkStanding(document);
        const create = () => createIndexed(this.#hashes, this.#index, document, lookup, options);
        if (!(await this.#witness([tokenIntent(undefined, document)], create))) return AGAIN;
        if (retired) await this.retired.forget(fingerprint);
        return { document, outcome: 'created' };
      }
      const outcome = JSON.stringify(before.document) === JSON.stringify(document) ? 'unchanged' : 'updated';
      return (await this.#replace(before, document, options)) ? { document, outcome } : AGAIN;
    });
  }

  /** Gives the token a new secret, which is in the answer and nowhere else. With the same one again, nothing changes. */
  async rotate(
    fingerprint: string,
    graceSeconds: number,
    onlyApp?: string,
    secret = newSecret(),
    approve?: (document: TokenDocument) => void,
  ): Promise<{ secret: string; document: TokenDocument } | undefined> {
    const [now, fresh] = [await this.now(), fingerprintOf(secret)];
    const document = await untilSettled(async () => {
      const before = await this.find(fingerprint, onlyApp);
      if (!before || before.document.uuid.id === fresh) return before?.document;
      approve?.(before.document);
      // Read after the token, so that the swap fails if this secret has come and gone since.
      if (await this.retired.get(fresh)) throw new RotatedAway();
      const after = rotated(before.document, fresh, graceSeconds, now);
      return (await this.#replace(before, after, {})) ? after : AGAIN;
    });
    return document && { secret, document };
  }

  /** Ends all of the token's secrets in one step. `approve` may throw to keep it. */
  revoke(fingerprint: string, app: string, approve?: (document: TokenDocument) => void): Promise<boolean> {
    return untilSettled(async () => {
      const token = await this.find(fingerprint, app);
      if (!token) return false;
      approve?.(token.document);
      await this.retired.noteOf(token.document, olderFingerprints(token.document));
      const remove = () => vacate(this.#hashes, token.place, token.revision);
      if (!(await this.#witness([tokenIntent(token.document, undefined)], remove))) return AGAIN;
      await tidy(
        this.#hashes,
        heldFingerprints(token.document).filter((each) => tokenKey(each) !== token.place.home),
      );
      await this.#index.drop(tokenEntries(token.document, token.membership?.account));
      return true;
    });
  }

  /** Revokes one of Tollgate's own short-lived tokens, and takes it out of the history too. */
  async discard(fingerprint: string, app: string): Promise<void> {
    const owner = { app, account: undefined, first: fingerprint };
    await this.revoke(fingerprint, app);
    await this.#hashes.swap(historyKey(this.#hashes.prefix, owner), { expect: {}, clears: true, isUrgent: true });
    await this.#index.drop(historyEntries(owner, []), 'histories too');
  }

  /** Only the token's own limits: its account's are not its to reset. */
  resetUsage(fingerprint: string): Promise<void> {
    return untilSettled(async () => {
      const token = await this.find(fingerprint);
      if (!token) return undefined;
      const { place, revision, document } = token;
      const set = Object.fromEntries(COUNTER_FIELDS.map((field) => [fieldAt(place, field), undefined]));
      const reset = () => this.#hashes.swap(place.home, { expect: atPlace(place, { revision }), set, isUrgent: true });
      return (await this.#witness([asReset(tokenIntent(document, document))], reset)) ? undefined : AGAIN;
    });
  }

  /** The tokens of one app or of all, a page at a time, in no order. It scans. */
  async *list(app?: string, startOfFingerprint = 'sha256:'): AsyncGenerator<Located[]> {
    // Any of a token's keys yields it, so that one that is rotated meanwhile is not missed.
    const seen = new Set<string>();
    const isNew = ({ document }: Located) => {
      const held = heldFingerprints(document);
      const isKnown = held.some((each) => seen.has(each));
      for (const each of held) seen.add(each);
      return !isKnown;
    };
    for await (const keys of this.#hashes.keys(tokenKey(startOfFingerprint), 'may repeat'))
      for await (const page of readInPages(keys, (key) => this.#at(key, app))) yield page.filter(isNew);
  }

  listAll(app?: string, startOfFingerprint?: string): Promise<Located[]> {
    return gathered(this.list(app, startOfFingerprint));
  }

  /** In the order of their fingerprints, from the one after `after`. With an account, nothing is scanned. */
  async *inOrder(app: string, account: string | undefined, after = ''): AsyncGenerator<Located[]> {
    const keys = account
      ? tokensIn(await this.#hashes.all(accountKey(app, account)))
          .map(({ uuid }) => tokenKey(uuid.id))
          .sort()
      : await this.#hashes.sortedKeys(tokenKey('sha256:'));
    const later = [...new Set(keys)].filter((key) => key > tokenKey(after));
    yield* readInPages(later, async (key) => {
      const token = await this.withNewestSecret(key.slice(tokenKey('').length), app);
      return !account || token?.document.account === account ? token : undefined;
    });
  }

  async #at(key: string, app: string | undefined): Promise<Located | undefined> {
    return (await follow(this.#hashes, key.slice(tokenKey('').length), app)).token;
  }

  async #works({ document }: Located, fingerprint: string): Promise<boolean> {
    return fingerprint === document.uuid.id || endOfSecret(document, fingerprint) >= (await this.now());
  }

  async #formerHolder(retired: RetiredSecret | undefined): Promise<Located | undefined> {
    return retired && (await follow(this.#hashes, retired.token, retired.app)).token;
  }

  async #replace(before: Located, document: TokenDocument, options: EditOptions): Promise<boolean> {
    if (document.app_uuid.id !== before.document.app_uuid.id) throw new OwnedByAnotherApp();
    checkStanding(document);
    const moves = document.account !== before.document.account;
    if (moves && options.isRestore && before.membership?.account.suspended)
      throw new Conflict('An import takes no token out of a suspended account.');
    // A replica of version 0.2 may refuse the older secrets of a token that moves. A restore cannot wait for them.
    if (moves && !options.isRestore && secretsInGrace(document, await this.now()).length > 0)
      throw new Conflict('A token cannot change its account while an older secret is in its grace. End that first.');
    return this.#witness([tokenIntent(before.document, document)], async () => {
      if (!isDeepStrictEqual(heldFingerprints(document), heldFingerprints(before.document))) {
        const older = heldFingerprints(before.document).filter((each) => each !== document.uuid.id);
        await this.retired.noteOf(document, older);
      }
      return replaceIndexed(this.#hashes, this.#index, before, document, options);
    });
  }
}
