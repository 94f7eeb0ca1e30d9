// What version 4 of the export adds for support: the audit trail, and the first characters of the secrets.

import { z } from 'zod';
import { ACTIONS, KINDS } from '../../../core/audit/deed.ts';
import { type AuditRecord, isRecordId, WAYS_IN } from '../../../core/audit/record.ts';
import { hintIn, isFingerprint } from '../../../core/token/fingerprint.ts';
import { checkAppId, checkId } from '../../../core/token/rule-lists.ts';
import { closedObject, flag, oneOf, parsed, text } from '../../../input/lenient.ts';
import { count, fingerprint } from './billing-lines.ts';

const anyText = z.string('must be text');
const value = z.unknown().transform((given) => given ?? null);

export const hintSchema = closedObject({
  fingerprint,
  hint: text.refine((hint) => hintIn(hint) === hint, 'must be tg_ and four characters'),
});

/** A record's object, and a token's former account and fingerprint, become parts of keys. */
function namesItsHomes({ kind, object, changes }: Pick<AuditRecord, 'kind' | 'object' | 'changes'>): boolean {
  const isId = (id: unknown) => parsed(checkId).safeParse(id).data === id;
  if (kind !== 'token') return kind === 'import' || isId(object);
  const isSound = ({ key, before }: AuditRecord['changes'][number]) =>
    before === null || (key === 'account' ? isId(before) : key !== 'fingerprint' || isFingerprint(String(before)));
  return isFingerprint(object) && changes.every(isSound);
}

export const auditSchema = closedObject({
  id: text.refine(isRecordId, "must be a record's id"),
  at: count,
  by: anyText,
  by_token: fingerprint.optional(),
  via: oneOf(...WAYS_IN),
  app: parsed(checkAppId),
  kind: oneOf(...KINDS),
  object: anyText,
  name: anyText.optional(),
  account: parsed(checkId).optional(),
  action: oneOf(...ACTIONS),
  changes: z.array(z.object({ key: anyText, before: value, after: value }), 'must be a list'),
  confirmed: flag,
})
  .refine(({ id, at }) => Number(id.slice(0, 10)) === at, 'must have the time that its id starts with')
  .refine(namesItsHomes, 'must name a token, an account or a plan');
