import type { TokenDocument } from '../core/token/document.ts';
import type { StoredToken } from '../store/records/locate.ts';

const collator = new Intl.Collator('en', { numeric: true });

/** In the order that people expect, where key2 comes before key10. What has no name comes last. */
export function byName(a: string | undefined, b: string | undefined): number {
  if (a === b) return 0;
  return a === undefined ? 1 : b === undefined ? -1 : collator.compare(a, b);
}

export function sortKeyOf({ app_uuid, metadata, account, created_at, uuid }: TokenDocument) {
  return { app: app_uuid.id, name: metadata.name, account, created_at, fingerprint: uuid.id };
}

export type SortKey = ReturnType<typeof sortKeyOf>;

/** By app and name. Tokens without a name come last, oldest first. */
export const bySortKey = (a: SortKey, b: SortKey) =>
  byName(a.app, b.app) ||
  byName(a.name, b.name) ||
  byName(a.account, b.account) ||
  a.created_at - b.created_at ||
  (a.fingerprint < b.fingerprint ? -1 : 1);

export function inOrder<Token extends StoredToken>(tokens: Token[]): Token[] {
  return tokens.sort((a, b) => bySortKey(sortKeyOf(a.document), sortKeyOf(b.document)));
}
