/** Where the items lie in an API's replies, and which of their fields get special care. */
export interface ReplyShape {
  /** Paths from the root to the items. `*` is any one key or array position, and `''` is the root itself. */
  items: readonly string[];
  /** Paths to whole replies inside a reply, which have this same shape. */
  nested: readonly string[];
  /** Item fields that no rule removes. */
  always: readonly string[];
  /** Item fields that repeat others, and show only if those do. `a.*` following `b.*` pairs them key by key. */
  follows: Readonly<Record<string, readonly string[]>>;
  /** The same for fields of the reply that lie outside its items. */
  summaries: Readonly<Record<string, readonly string[]>>;
}

/** A token's field rules: with no `allow` entry everything is allowed, and `deny` wins. */
export interface FieldRules {
  allow: readonly string[];
  deny: readonly string[];
}
