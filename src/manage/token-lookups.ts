import type { ListFilter } from '../core/account/account.ts';
import { NotFound } from '../input/input-error.ts';
import type { StoredToken } from '../store/records/locate.ts';
import { limitsUsed } from '../store/records/token-store.ts';
import type { Actor, Context } from './context.ts';
import { checkAdmin, checkApp, checkMayTouch, checkStaff, maySee } from './rights.ts';
import { fingerprintNamed, type Need } from './token-names.ts';

export const noSuchToken = ({ app }: Actor) =>
  new NotFound(app === undefined ? 'There is no such token.' : 'This app has no such token.');

/** `id` is a token's id, or any fingerprint that it has had. Another app's token counts as none. */
export async function existingToken({ stores, actor }: Context, id: string): Promise<StoredToken> {
  const token = await stores.tokens.find(id, actor.app);
  if (!token) throw noSuchToken(actor);
  if (!maySee(actor, token.document)) checkMayTouch(actor, token.document);
  return token;
}

export class TokenLookups {
  readonly #context: Context;

  constructor(context: Context) {
    this.#context = context;
  }

  token(id: string): Promise<StoredToken> {
    return existingToken(this.#context, id);
  }

  async usage(id: string) {
    return limitsUsed(...(await Promise.all([this.token(id), this.#context.stores.tokens.now()])));
  }

  /** The fingerprint for whatever a person may call a token, in any app. */
  async fingerprint(given: string, need?: Need): Promise<string> {
    checkAdmin(this.#context.actor, undefined);
    return fingerprintNamed(this.#context, given, need);
  }

  /** Those that the actor may see, a page at a time, in no order. It scans. */
  async *all(app: string | undefined): AsyncGenerator<StoredToken[]> {
    const { stores, actor } = this.#context;
    checkApp(actor, app);
    for await (const page of stores.tokens.list(app)) yield page.filter(({ document }) => maySee(actor, document));
  }

  /** A page at a time. Those of one app come in the order of their fingerprints, from the one after `after`. */
  async *inOrder(app: string | undefined, filter: ListFilter, after = ''): AsyncGenerator<StoredToken[]> {
    checkStaff(this.#context.actor, app);
    yield* this.#context.stores.lists.tokens(app, filter, after);
  }
}
