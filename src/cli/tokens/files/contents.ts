// What an import file comes to, whatever its format.

import type { History } from '../../../core/account/history.ts';
import type { TokenDraft } from '../../../core/token/document.ts';
import { parseStoredToken, parseToken } from '../../../core/token/document.ts';
import { isFingerprint } from '../../../core/token/fingerprint.ts';
import type { Counter } from '../../../core/token/window.ts';
import { InputError } from '../../../input/input-error.ts';
import type { Locate } from '../../../input/lenient.ts';
import { isRecord } from '../../../input/lenient.ts';
import type { RetiredSecret } from '../../../store/records/retired.ts';
import { IS_PLACEHOLDER, isPlaceholder, isTemplate } from './placeholders.ts';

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
  where: string;
}

export interface FileContents {
  tokens: FileToken[];
  plans: FileRecord[];
  accounts: FileRecord[];
  histories: History[];
  retired: RetiredSecret[];
  /** What the file holds that is not carried over. A lost limit comes first. */
  leftOut: string[];
}

/** What the command line adds to a file that does not say it. */
export interface ImportDefaults {
  app(): string;
  account?: string | undefined;
  plan?: string | undefined;
  endpoints: readonly string[];
}

export const noContents = (): FileContents => ({
  tokens: [],
  plans: [],
  accounts: [],
  histories: [],
  retired: [],
  leftOut: [],
});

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

/** For a token as Tollgate writes it. `isBackup` opens one that would no longer be accepted as new. */
export function fileToken(token: Record<string, unknown>, locate: Locate, isBackup = false): FileToken {
  const draft = (isBackup ? parseStoredToken : parseToken)(token, locate);
  const id = String(isRecord(token.uuid) ? token.uuid.id : token.uuid).trim();
  if (isFingerprint(id)) return { draft, secret: undefined, counters: [], isBackup, where: locate([]) };
  // Only a file that someone wrote has secrets. An export has fingerprints, and restores whatever its apps are called.
  if (isPlaceholder(id)) throw new InputError(`${locate([])}its uuid ${IS_PLACEHOLDER}`);
  if (isTemplate(draft.app_uuid.id))
    throw new InputError(`${locate([])}its app is a placeholder; put the app's id itself there`);
  return { draft, secret: id, counters: [], where: locate([]) };
}

const given = (keys: object) => Object.fromEntries(Object.entries(keys).filter(([, value]) => value !== undefined));

/** For a file that knows only some rules. `endpoints` are for a new token that is given none. */
export function partialToken(
  { metadata, ...keys }: { uuid: string; metadata: { name: string | undefined } } & Record<string, unknown>,
  endpoints: readonly string[],
  where: string,
): FileToken {
  if (isPlaceholder(keys.uuid)) throw new InputError(`${where}its key ${IS_PLACEHOLDER}`);
  const name = metadata.name?.includes(keys.uuid) ? undefined : metadata.name;
  const changes = { ...given(keys), metadata: given({ ...metadata, name }) };
  const token = fileToken({ endpoints, ...changes }, () => where);
  return { ...token, changes: { ...changes, ...{ uuid: token.draft.uuid } } };
}
