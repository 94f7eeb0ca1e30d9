// Who may do what. Every operation asks here before it reads or changes anything.

import type { TokenDraft } from '../core/token/document.ts';
import { plainName } from '../core/token/endpoint.ts';
import { Forbidden } from '../input/input-error.ts';
import type { Actor } from './context.ts';

const NEEDS_ADMIN = 'This needs the admin token, or a token made with --admin.';

const LIMITS_OF = {
  viewer: 'A viewer may only read.',
  support: 'Support may only read, and suspend, resume, rotate, reset and grant for an account or its tokens.',
};

/** Without `app`, the operation is on all of them. */
export function checkApp(actor: Actor, app: string | undefined): void {
  if (actor.app !== undefined && actor.app !== app) throw new Forbidden(`This is open only in the app ${actor.app}.`);
}

export function checkAdmin(actor: Actor, app: string | undefined): void {
  checkApp(actor, app);
  if (!actor.isAdmin) throw new Forbidden(actor.role ? LIMITS_OF[actor.role] : NEEDS_ADMIN);
}

/** For what only reads. */
export function checkStaff(actor: Actor, app: string | undefined): void {
  (actor.role ? checkApp : checkAdmin)(actor, app);
}

/** For suspending, resuming, resetting or granting to an account. */
export function checkSupport(actor: Actor, app: string | undefined): void {
  (actor.role === 'support' ? checkApp : checkAdmin)(actor, app);
}

/** Or any token that may write tokens could make itself an admin, or take a customer's token out of its quota. */
const mayTouch = ({ isAdmin, role }: Actor, token: TokenDraft) =>
  isAdmin || !(role || token.admin || token.role || token.account);

export const maySee = (actor: Actor, token: TokenDraft) => actor.role !== undefined || mayTouch(actor, token);

export function checkMayTouch(actor: Actor, token: TokenDraft): void {
  if (mayTouch(actor, token)) return;
  throw new Forbidden(
    actor.role
      ? LIMITS_OF[actor.role]
      : "Only an admin may read, make, change or revoke an admin's or an account's token.",
  );
}

/** For suspending, resuming, rotating or resetting it. Any other token's new secret could be a right that support lacks. */
export function checkMayHelp(actor: Actor, token: TokenDraft): void {
  if (actor.role !== 'support' || !token.account) checkMayTouch(actor, token);
}

/** As in Apisearch, what names no endpoint gets all that the actor may grant. */
export function grantedEndpoints({ mayGrant }: Actor, endpoints: string[]): string[] {
  if (mayGrant.length === 0) return endpoints;
  if (endpoints.length === 0) return [...mayGrant];
  if (endpoints.every((entry) => mayGrant.map(plainName).includes(plainName(entry)))) return endpoints;
  throw new Forbidden(`A token may be granted only these endpoints: ${mayGrant.join(', ')}.`);
}
