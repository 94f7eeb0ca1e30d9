import type { AuditRecord } from '../../core/audit/record.ts';
import { NotFound } from '../../input/input-error.ts';
import type { Operations } from '../../manage/operations.ts';
import type { StoredToken } from '../../store/records/locate.ts';
import { findToken } from '../tokens/argument.ts';

/** The token, or else the record of its revoke. `named` has been read from the argument. */
export function liveOrRevoked(manage: Operations, named: string): Promise<StoredToken | AuditRecord> {
  return findToken(manage, named).catch((error: unknown) =>
    error instanceof NotFound ? manage.revoked(named) : Promise.reject(error),
  );
}
