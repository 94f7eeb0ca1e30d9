import type { StoredToken } from '../store/records/locate.ts';

const collator = new Intl.Collator('en', { numeric: true });

/** In the order that people expect, where key2 comes before key10. What has no name comes last. */
export function byName(a: string | undefined, b: string | undefined): number {
  if (a === b) return 0;
  return a === undefined ? 1 : b === undefined ? -1 : collator.compare(a, b);
}

/** By app and name. Tokens without a name come last, oldest first. */
export function inOrder<Token extends StoredToken>(tokens: Token[]): Token[] {
  return tokens.sort(
    ({ document: a }, { document: b }) =>
      byName(a.app_uuid.id, b.app_uuid.id) ||
      byName(a.metadata.name, b.metadata.name) ||
      byName(a.account, b.account) ||
      a.created_at - b.created_at ||
      (a.uuid.id < b.uuid.id ? -1 : 1),
  );
}
