// What an import file comes to, whatever its format.

import type { History } from '../../core/account/history.ts';
import type { AuditRecord } from '../../core/audit/record.ts';
import type { NotedGrant } from '../../core/billing/grant.ts';
import type { Past } from '../../core/billing/past.ts';
import type { DeletedAccount } from '../../core/billing/tenure.ts';
import type { TokenDraft } from '../../core/token/document.ts';
import type { Counter } from '../../core/token/window.ts';
import { InputError } from '../../input/input-error.ts';
import type { Hint } from '../../store/records/hints.ts';
import type { RetiredSecret } from '../../store/records/retired.ts';
import type { Sequence } from '../spool.ts';

/** Each thing's `where` is its place in the file, as the start of a message. */
export interface FileToken {
  draft: TokenDraft;
  /** Absent where the file has only the fingerprint. */
  secret: string | undefined;
  counters: Counter[];
  /** A line of an export, which says all that the token had. */
  isBackup?: boolean;
  /** What the file says of it, if that is not all: a token that exists then keeps the rest. */
  changes?: { metadata: object } | undefined;
  /** Its last second, where the file gives a date rather than a lifetime. */
  endsAt?: number | undefined;
  where: string;
}

/** A plan or an account. */
export interface FileRecord {
  app: string;
  id: string;
  keys: object;
  /** Keys that it gets only if it does not exist yet. */
  ifNew?: object;
  /** True for a backup. Other files name only some keys, and leave the rest as they are stored. */
  isWhole: boolean;
  counters: Counter[];
  /** Only an account in a backup has these. */
  past?: Past | undefined;
  grants?: readonly NotedGrant[] | undefined;
  where: string;
}

export interface FileContents {
  tokens: Sequence<FileToken>;
  plans: Sequence<FileRecord>;
  accounts: Sequence<FileRecord>;
  histories: Sequence<History>;
  retired: Sequence<RetiredSecret>;
  deleted?: Sequence<DeletedAccount>;
  trail?: Sequence<AuditRecord>;
  hints?: Sequence<Hint>;
  /** What the file holds that is not carried over. A lost limit comes first. */
  leftOut: string[];
}

/** Runs `read` on each entry, and throws one error that names every bad one. */
export function readEach<Entry>(entries: Iterable<Entry>, read: (entry: Entry) => void): void {
  const problems: string[] = [];
  for (const entry of entries) {
    try {
      read(entry);
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      problems.push(...error.problems);
    }
  }
  if (problems.length > 0) throw new InputError(problems);
}
