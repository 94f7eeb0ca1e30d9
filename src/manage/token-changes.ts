import { parseToken, stamp, type TokenDocument, type TokenDraft } from '../core/token/document.ts';
import { fingerprintOf, shortened } from '../core/token/fingerprint.ts';
import { keptFromManaging, withUsualEndpoints } from '../core/token/managers.ts';
import { fingerprintOfWorkload } from '../core/token/principal.ts';
import { keepingNewKeys, withSuspension } from '../core/token/revise.ts';
import { heldFingerprints, idOf, withGraceEnded } from '../core/token/rotation.ts';
import { Conflict } from '../input/input-error.ts';
import type { StoredToken } from '../store/records/locate.ts';
import { pagesOf } from '../store/redis/hashes.ts';
import { witnessedBy } from '../store/stores.ts';
import { unwitnessed } from '../store/trail/witness.ts';
import type { Change } from './change.ts';
import type { Context } from './context.ts';
import { type Idempotency, type Issued, issueSecret } from './issue-secret.ts';
import { checkAdmin, checkApp, checkMayHelp, checkMayTouch, grantedEndpoints } from './rights.ts';
import { existingToken, noSuchToken } from './token-lookups.ts';

/** What a way in has read from its user, as a change of the stored token. It may be asked more than once. */
export interface Edit {
  apply(before: TokenDocument, now: number): TokenDocument;
  /** The user has asked for every endpoint. Otherwise a token that is left with none gets the profile's default ones. */
  wantsAllEndpoints?: boolean | undefined;
}

export interface NewToken extends Edit {
  app: string;
  /** What it starts with, before the edit. */
  endpoints: readonly string[];
  idempotency?: Idempotency | undefined;
}

/** `id` is a token's id, or any fingerprint that it has had. */
export class TokenChanges {
  readonly #context: Context;

  constructor(context: Context) {
    this.#context = context;
  }

  async create({ app, endpoints, idempotency, ...edit }: NewToken): Promise<Issued> {
    const { stores, actor } = this.#context;
    checkAdmin(actor, app);
    const now = await stores.tokens.now();
    return issueSecret(stores, app, idempotency, async (secret) => {
      const blank = stamp(parseToken({ uuid: secret, app_uuid: app, endpoints }), { created_at: now, updated_at: now });
      const make = (before: TokenDocument | undefined) => before ?? this.#edited(blank, edit, now);
      const { document, outcome } = await stores.tokens.change(fingerprintOf(secret), make);
      return outcome === 'created' ? this.#recorded('saved', document) : document;
    });
  }

  /** Such a token has no secret. Unless it is given a name, it is called after its workload. */
  async createForWorkload(principal: string, { app, endpoints, ...edit }: Omit<NewToken, 'idempotency'>) {
    const { stores, actor } = this.#context;
    checkAdmin(actor, app);
    const [now, uuid] = [await stores.tokens.now(), fingerprintOfWorkload(app, principal)];
    const draft = parseToken({ uuid, app_uuid: app, principal, endpoints, metadata: { name: principal } });
    const { document } = await stores.tokens.change(uuid, (before) => {
      if (before) throw new Conflict(`This workload has a token in this app already: ${shortened(uuid)}.`);
      return this.#edited(stamp(draft, { created_at: now, updated_at: now }), edit, now);
    });
    return this.#recorded('saved', document);
  }

  async update(id: string, edit: Edit): Promise<TokenDocument> {
    const now = await this.#context.stores.tokens.now();
    return this.#change(id, (before) => keptFromManaging(this.#edited(before, edit, now), before));
  }

  setSuspended(id: string, isSuspended: boolean): Promise<TokenDocument> {
    return this.#change(id, withSuspension(isSuspended), checkMayHelp);
  }

  endGrace(id: string): Promise<TokenDocument> {
    return this.#change(id, withGraceEnded, checkMayHelp);
  }

  /** Apisearch's save of a whole token, whose secret the caller chooses. `draft` is what was saved, but for stored keys. */
  async put(given: TokenDraft, onlyIfStored: boolean): Promise<{ draft: TokenDraft; saved: TokenDocument }> {
    const { stores, actor } = this.#context;
    checkApp(actor, given.app_uuid.id);
    const draft = { ...given, endpoints: grantedEndpoints(actor, given.endpoints) };
    checkMayTouch(actor, draft);
    const now = await stores.tokens.now();
    const replace = (before: TokenDocument | undefined) => {
      if (before?.app_uuid.id === draft.app_uuid.id) checkMayTouch(actor, before);
      const whole = keepingNewKeys(draft, before);
      const times = { created_at: before?.created_at ?? now, updated_at: now };
      return stamp(before ? keptFromManaging(whole, before) : whole, times);
    };
    const saved = onlyIfStored
      ? await this.#change(draft.uuid.id, replace)
      : this.#recorded('saved', (await stores.tokens.change(draft.uuid.id, replace)).document);
    return { draft, saved };
  }

  async rotate(id: string, graceSeconds: number, idempotency?: Omit<Idempotency, 'request'>): Promise<Issued> {
    const { stores, actor } = this.#context;
    const { document: before } = await existingToken(this.#context, id);
    checkMayHelp(actor, before);
    if (before.principal) throw new Conflict("A workload's token has no secret to rotate.");
    const app = before.app_uuid.id;
    const repeatable = idempotency && { ...idempotency, request: ['rotate', idOf(before), graceSeconds] };
    return issueSecret(stores, app, repeatable, async (secret) => {
      const rotated = await stores.tokens.rotate(id, graceSeconds, app, secret, (now) => checkMayHelp(actor, now));
      if (!rotated) throw noSuchToken(actor);
      return this.#recorded('rotated', rotated.document);
    });
  }

  /** Resolves to the token that is gone. */
  async revoke(id: string): Promise<TokenDocument> {
    const { document } = await existingToken(this.#context, id);
    if (!(await this.#revoke(document))) throw noSuchToken(this.#context.actor);
    return document;
  }

  /** Resolves to their number. */
  async revokeAll(app: string): Promise<number> {
    const { stores, actor } = this.#context;
    checkApp(actor, app);
    const documents: Pick<TokenDocument, 'uuid' | 'app_uuid'>[] = [];
    // All are looked at first: an actor who may not revoke them all must not be told that it has.
    for await (const page of stores.tokens.list(app)) {
      for (const { document } of page) checkMayTouch(actor, document);
      documents.push(...page.map(({ document: { uuid, app_uuid } }) => ({ uuid, app_uuid })));
    }
    let count = 0;
    for (const page of pagesOf(documents))
      count += (await Promise.all(page.map((document) => this.#revoke(document)))).filter(Boolean).length;
    return count;
  }

  /** Resolves to the token as it was. */
  async resetUsage(id: string): Promise<StoredToken> {
    const token = await existingToken(this.#context, id);
    checkMayHelp(this.#context.actor, token.document);
    await this.#context.stores.tokens.resetUsage(token.document.uuid.id);
    this.#recorded('usage_reset', token.document);
    return token;
  }

  /** One of Tollgate's own, for the doctor or the tour. Resolves to what removes it, history and all. Neither is recorded. */
  async lend(draft: TokenDraft, lifeSeconds: number): Promise<() => Promise<void>> {
    const stores = witnessedBy(unwitnessed, this.#context.stores);
    checkAdmin(this.#context.actor, draft.app_uuid.id);
    await stores.tokens.put(draft, { dropAfter: lifeSeconds });
    return () => stores.tokens.discard(draft.uuid.id, draft.app_uuid.id);
  }

  #edited(before: TokenDocument, edit: Edit, now: number): TokenDocument {
    const { settings, actor } = this.#context;
    const changed = edit.apply(before, now);
    const token = edit.wantsAllEndpoints
      ? changed
      : withUsualEndpoints(changed, before, settings.apis.defaultEndpoints(before.app_uuid.id));
    // The plan's endpoints were granted when it was saved, and a role has none.
    const followsPlan = (token.account || token.role) && token.endpoints.length === 0;
    return followsPlan ? token : { ...token, endpoints: grantedEndpoints(actor, token.endpoints) };
  }

  async #change(id: string, revise: (before: TokenDocument) => TokenDocument, checkRight = checkMayTouch) {
    const { stores, actor } = this.#context;
    const checked = (before: TokenDocument) => {
      checkRight(actor, before);
      const after = revise(before);
      checkRight(actor, after);
      return after;
    };
    const document = await stores.tokens.edit(id, checked, { onlyApp: actor.app });
    if (!document) throw noSuchToken(actor);
    return this.#recorded('saved', document);
  }

  async #revoke(token: Pick<TokenDocument, 'uuid' | 'app_uuid'>): Promise<boolean> {
    const { stores, actor } = this.#context;
    let held: string[] = [];
    const existed = await stores.tokens.revoke(token.uuid.id, token.app_uuid.id, (now) => {
      checkMayTouch(actor, now);
      held = heldFingerprints(now);
    });
    if (!existed) return false;
    this.#recorded('revoked', token);
    await stores.hints.markRevoked(held, this.#context.settings.historyDays);
    return true;
  }

  #recorded<Token extends Pick<TokenDocument, 'uuid' | 'app_uuid'>>(
    change: (Change & { kind: 'token' })['change'],
    token: Token,
  ): Token {
    this.#context.record({ kind: 'token', change, app: token.app_uuid.id, id: token.uuid.id });
    return token;
  }
}
