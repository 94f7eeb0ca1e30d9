// What the readers of all import formats share.

import { parseStoredToken, parseToken } from '../../../core/token/document.ts';
import { isFingerprint } from '../../../core/token/fingerprint.ts';
import { InputError } from '../../../input/input-error.ts';
import type { Locate } from '../../../input/lenient.ts';
import { isRecord } from '../../../input/lenient.ts';
import type { FileContents, FileRecord, FileToken } from '../../../manage/importing/contents.ts';
import { IS_PLACEHOLDER, isPlaceholder, isTemplate } from './placeholders.ts';

/** What the command line adds to a file that does not say it. */
export interface ImportDefaults {
  app(): string;
  account?: string | undefined;
  plan?: string | undefined;
  endpoints: readonly string[];
}

/** Of a format that is read whole. */
export interface HeldContents extends FileContents {
  tokens: FileToken[];
  plans: FileRecord[];
  accounts: FileRecord[];
}

export const noContents = (): HeldContents => ({
  tokens: [],
  plans: [],
  accounts: [],
  histories: [],
  retired: [],
  leftOut: [],
});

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
