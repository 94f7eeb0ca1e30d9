import type { Deed } from './deed.ts';

export const WAYS_IN = ['cli', 'token_api', 'admin_api', 'console', 'import'] as const;

export interface Author {
  /** The name of a token or of a command's user. */
  by: string;
  /** That token's id. */
  by_token?: string | undefined;
  via: (typeof WAYS_IN)[number];
}

/** One line of the audit trail. */
export interface AuditRecord extends Deed, Author {
  /** Records sort by it, oldest first. It starts with the time in microseconds. */
  id: string;
  at: number;
  /** False if its author was cut off in the middle, so that the change may not have been made. */
  confirmed: boolean;
}

export const isRecordId = (id: string) => /^\d{16}-[\da-f]{8}$/.test(id);
