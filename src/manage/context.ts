// What every operation is given: who asks, and whom to tell of a change.

import type { Apis } from '../core/api/apis.ts';
import type { Author } from '../core/audit/record.ts';
import type { GateOptions } from '../core/gate/gate.ts';
import type { Role } from '../core/token/document.ts';
import type { Stores } from '../store/stores.ts';
import type { Change } from './change.ts';

export interface Actor {
  /** A token's fingerprint, or the name of the user who runs a command. */
  name: string;
  /** The only app that it may see. A command sees all. */
  app: string | undefined;
  isAdmin: boolean;
  role?: Role | undefined;
  /** As the audit trail names it. */
  author: Author;
  /** The only endpoints that it may grant, unless this is empty. */
  mayGrant: readonly string[];
}

export type OperationSettings = GateOptions & { apis: Apis; mode: 'enforce' | 'shadow'; historyDays: number };

export interface Context {
  stores: Stores;
  settings: OperationSettings;
  actor: Actor;
  /** A change is made only if its object has one of these versions, or any at all for `*`. */
  ifVersion?: readonly string[] | undefined;
  /** Hears of each change once it is made. */
  record(change: Change): void;
}

export type Progress = (done: number, total: number) => void;
