// Who may do what. Every operation asks here before it reads or changes anything.

import type { TokenDraft } from '../core/token/document.ts';
import { plainName } from '../core/token/endpoint.ts';
import { Forbidden } from '../input/input-error.ts';
import type { Actor } from './context.ts';

export const NEEDS_ADMIN = 'This needs the admin token, or a token made with --admin.';

/** Without `app`, the operation is on all of them. */
export function checkApp(actor: Actor, app: string | undefined): void {
  if (actor.app !== undefined && actor.app !== app) throw new Forbidden(`This is open only in the app ${actor.app}.`);
}

export function checkAdmin(actor: Actor, app: string | undefined): void {
  checkApp(actor, app);
  if (!actor.isAdmin) throw new Forbidden(NEEDS_ADMIN);
}

/** Or any token that may write tokens could make itself an admin, or take a customer's token out of its quota. */
export const mayTouch = ({ isAdmin }: Actor, token: TokenDraft) => isAdmin || !(token.admin || token.account);

export function checkMayTouch(actor: Actor, token: TokenDraft): void {
  if (!mayTouch(actor, token))
    throw new Forbidden("Only an admin may read, make, change or revoke an admin's or an account's token.");
}

/** As in Apisearch, what names no endpoint gets all that the actor may grant. */
export function grantedEndpoints({ mayGrant }: Actor, endpoints: string[]): string[] {
  if (mayGrant.length === 0) return endpoints;
  if (endpoints.length === 0) return [...mayGrant];
  if (endpoints.every((entry) => mayGrant.map(plainName).includes(plainName(entry)))) return endpoints;
  throw new Forbidden(`A token may be granted only these endpoints: ${mayGrant.join(', ')}.`);
}
