// What a change does to one token, account or plan, as the audit trail tells it.

import { hash } from 'node:crypto';
import type { AccountDocument } from '../account/account.ts';
import type { PlanDocument } from '../account/plan.ts';
import { grantReport, type NotedGrant } from '../billing/grant.ts';
import { endOfLife, type TokenDocument } from '../token/document.ts';
import { idOf } from '../token/rotation.ts';

export const KINDS = ['token', 'account', 'plan', 'import'] as const;
export const ACTIONS = [
  ...['created', 'updated', 'deleted', 'revoked', 'suspended', 'resumed', 'rotated'],
  ...['grace_ended', 'reset', 'granted', 'grant_revoked', 'imported'],
] as const;

/** Null stands for a value that is absent. */
export interface Difference {
  key: string;
  before: unknown;
  after: unknown;
}

export interface Deed {
  app: string;
  kind: (typeof KINDS)[number];
  /** Its id. An import has none. */
  object: string;
  name?: string | undefined;
  /** The account that it is, or belongs to. For a token that moves, the new one. */
  account?: string | undefined;
  action: (typeof ACTIONS)[number];
  changes: Difference[];
}

/** With the object's version before it, where that is known. Null says that there was no such object. */
export type Intent = Deed & { version?: string | null };

type Facts = Record<string, unknown>;

const isEmpty = (value: unknown) => value === false || (Array.isArray(value) && value.length === 0);

/** Sorted, with each key of the metadata by itself. An empty list says something only there, and where `keepsEmpty` names it. */
function flattened({ metadata = {}, ...rest }: { metadata?: object | undefined }, keepsEmpty: string[] = []): Facts {
  const inMetadata = Object.entries(metadata).map(([key, value]): [string, unknown] => [`metadata.${key}`, value]);
  const entries = [...Object.entries(rest), ...inMetadata];
  const isSaid = ([key, value]: [string, unknown]) =>
    value !== undefined && (!isEmpty(value) || key.startsWith('metadata.') || keepsEmpty.includes(key));
  return Object.fromEntries(entries.filter(isSaid).sort(([a], [b]) => (a < b ? -1 : 1)));
}

function factsOfToken(token: TokenDocument): Facts {
  const { uuid, app_uuid: _, created_at: __, updated_at: ___, rotation, indices, metadata, ...rest } = token;
  const facts = {
    ...rest,
    fingerprint: uuid.id,
    older_secrets: rotation?.previous,
    indices: indices.map(({ id }) => id),
    expires_at: endOfLife(token),
    metadata: { ...metadata, seconds_valid: undefined },
  };
  return flattened(facts);
}

const factsOfAccount = ({ app: _, id: __, created_at: ___, ...rest }: AccountDocument) =>
  flattened(rest, ['requests_limit', 'included']);
const factsOfPlan = ({ app: _, id: __, ...rest }: PlanDocument) => flattened(rest);

const digestOf = (...parts: unknown[]) => hash('sha256', JSON.stringify(parts)).slice(0, 20);

/** What an `ETag` holds. It changes with every edit, and not with use. */
export const versionOf = {
  token: (token: TokenDocument) => digestOf(token.created_at, factsOfToken(token)),
  account: (account: AccountDocument) => digestOf(account.created_at, factsOfAccount(account)),
  plan: (plan: PlanDocument) => digestOf(factsOfPlan(plan)),
};

function differences(before: Facts = {}, after: Facts = {}): Difference[] {
  return [...new Set([...Object.keys(before), ...Object.keys(after)])]
    .map((key) => ({ key, before: before[key] ?? null, after: after[key] ?? null }))
    .filter(({ before, after }) => JSON.stringify(before) !== JSON.stringify(after));
}

function whatHappens(before: Facts | undefined, after: Facts | undefined, ifGone: Deed['action']) {
  const changes = differences(before, after);
  return { action: before ? (after ? kindOfEdit(changes) : ifGone) : 'created', changes } as const;
}

function kindOfEdit(changes: readonly Difference[]): Deed['action'] {
  const keys = changes.map(({ key }) => key).join();
  if (keys === 'suspended') return changes[0]?.after ? 'suspended' : 'resumed';
  if (keys === 'older_secrets') return 'grace_ended';
  return /^fingerprint(,older_secrets)?$/.test(keys) ? 'rotated' : 'updated';
}

/** In each of these, one of the two documents may be absent. */
export function tokenIntent(before: TokenDocument | undefined, after: TokenDocument | undefined): Intent {
  const token = (after ?? before) as TokenDocument;
  return {
    ...{ app: token.app_uuid.id, kind: 'token', object: idOf(token), name: token.metadata.name },
    account: token.account ?? before?.account,
    ...whatHappens(before && factsOfToken(before), after && factsOfToken(after), 'revoked'),
    version: before ? versionOf.token(before) : null,
  };
}

export function accountIntent(before: AccountDocument | undefined, after: AccountDocument | undefined): Intent {
  const { app, id, name } = (after ?? before) as AccountDocument;
  return {
    ...{ app, kind: 'account', object: id, name, account: id },
    ...whatHappens(before && factsOfAccount(before), after && factsOfAccount(after), 'deleted'),
    version: before ? versionOf.account(before) : null,
  };
}

export function planIntent(before: PlanDocument | undefined, after: PlanDocument | undefined): Intent {
  const { app, id } = (after ?? before) as PlanDocument;
  return {
    ...{ app, kind: 'plan', object: id },
    ...whatHappens(before && factsOfPlan(before), after && factsOfPlan(after), 'deleted'),
    version: before ? versionOf.plan(before) : null,
  };
}

export const asReset = (intent: Intent): Intent => ({ ...intent, action: 'reset' });

export function grantIntent(app: string, account: string, before: NotedGrant | undefined, after: NotedGrant): Intent {
  const said = (grant: NotedGrant) => {
    const { meter, amount, expires_at } = grantReport(grant);
    return { id: grant.id, meter, amount, expires_at, note: grant.note };
  };
  const changes = differences({ grant: before && said(before) }, { grant: said(after) });
  return { app, kind: 'account', object: account, account, action: before ? 'grant_revoked' : 'granted', changes };
}

/** A save of what is there already leaves no record. */
export const isIdle = ({ action, changes }: Deed) =>
  changes.length === 0 && (action === 'updated' || action === 'grant_revoked');
