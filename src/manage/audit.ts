import { type Intent, isIdle } from '../core/audit/deed.ts';
import type { AuditRecord } from '../core/audit/record.ts';
import { hintIn, hintInPart, toFingerprint } from '../core/token/fingerprint.ts';
import { idOf } from '../core/token/rotation.ts';
import { InputError, Stale } from '../input/input-error.ts';
import { type Stores, witnessedBy } from '../store/stores.ts';
import type { TrailFilter } from '../store/trail/trail.ts';
import type { Context } from './context.ts';
import { checkStaff } from './rights.ts';
import { noSuchToken } from './token-lookups.ts';

/** Stores in which no change can be made without its record. So no operation, present or future, has to remember that. */
export function auditedStores(context: Context, isWorthNoting: (intent: Intent) => boolean = () => true): Stores {
  const { stores, actor, ifVersion, settings } = context;
  return witnessedBy((intents, commit) => {
    // A repeat of a change that was made is no conflict, and is how a plan's is finished.
    if (ifVersion && intents[0] && !isIdle(intents[0])) checkVersion(intents[0], ifVersion);
    const deeds = intents
      .filter((intent) => !isIdle(intent) && isWorthNoting(intent))
      .map(({ version: _, ...deed }) => deed);
    const { historyDays } = settings;
    return deeds.length > 0 && historyDays > 0
      ? stores.trail.around(deeds, actor.author, historyDays, commit)
      : commit();
  }, stores);
}

function checkVersion({ kind, version }: Intent, wanted: readonly string[]): void {
  if (version === undefined || (version !== null && (wanted.includes(version) || wanted.includes('*')))) return;
  throw new Stale(`This ${kind} has been ${version ? 'changed' : 'deleted'} since you read it. Nothing was saved.`);
}

/** Newest first. `token` is any fingerprint that the token has had. */
export async function* readTrail(context: Context, filter: TrailFilter): AsyncGenerator<AuditRecord[]> {
  const { stores, settings, actor } = context;
  checkStaff(actor, filter.app);
  if (settings.historyDays === 0) throw new InputError('No audit trail is kept, since TOLLGATE_HISTORY_DAYS is 0.');
  const token = filter.token && (await idFor(context, filter.token));
  yield* stores.trail.read({ ...filter, token }, settings.historyDays);
}

async function idFor(context: Context, fingerprint: string): Promise<string> {
  const live = await context.stores.tokens.find(fingerprint);
  return live ? idOf(live.document) : ((await revokeOf(context, fingerprint))?.object ?? fingerprint);
}

async function revokeOf({ stores, settings, actor }: Context, fingerprint: string): Promise<AuditRecord | undefined> {
  const token = (await stores.tokens.retired.get(fingerprint))?.token ?? fingerprint;
  for await (const page of stores.trail.read({ app: actor.app, token }, settings.historyDays)) {
    const revoke = page.find(({ action }) => action === 'revoked');
    if (revoke) return revoke;
  }
  return undefined;
}

/** The record of a token's revoke, which has all that the token was. `named` is a secret or a fingerprint, or the start of one. */
export async function readRevoked(context: Context, named: string): Promise<AuditRecord> {
  const { stores, settings, actor } = context;
  checkStaff(actor, actor.app);
  const hint = hintIn(hintInPart(named));
  const candidates = /^sha256:[\da-f]{6,63}$/.test(named)
    ? await stores.trail.tokensStarting(named)
    : [toFingerprint(named), ...(hint ? await stores.hints.revokedStarting(hint, settings.historyDays) : [])];
  for (const fingerprint of candidates) {
    const revoke = (await stores.tokens.find(fingerprint, actor.app))
      ? undefined
      : await revokeOf(context, fingerprint);
    if (revoke) return revoke;
  }
  throw noSuchToken(actor);
}
