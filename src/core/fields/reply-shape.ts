/** Where the items lie in an API's replies, and which of their fields get special care. */
export interface ReplyShape {
  /** Paths from the root to the items. `*` is any one key or array position, and `''` is the root itself. */
  items: readonly string[];
  /** Paths to whole replies inside a reply, which have this same shape. */
  nested: readonly string[];
  /** Paths from the root to objects whose keys are whole field paths, each with that field's values or figures. */
  facets?: readonly string[] | undefined;
  /** Paths from an item to other items inside it. */
  embeds: readonly string[];
  /** Keys under which an item holds items instead, where one route answers with a page or with the items alone. */
  wrappers?: readonly string[] | undefined;
  /** Item fields that no rule removes. */
  always: readonly string[];
  /** Item fields that repeat others, and show only if those do. `a.*` following `b.*` pairs them key by key. */
  follows: Readonly<Record<string, readonly string[]>>;
  /** The same for fields of the reply that lie outside its items. The source `*` is any one field, without its inner keys. */
  summaries: Readonly<Record<string, readonly string[]>>;
  /** Fields that the API may derive from others. Unlike `follows`, a field of such a name may also be its own. */
  copies: readonly Copy[];
}

/** Both paths hold one `*`, which stands for the same name. */
export interface Copy {
  path: string;
  of: string;
  /**
   * `value` goes if its source is restricted. `text` spells out all of its source, and goes if any part is restricted.
   * `json` is the source as a string of JSON, and goes unless all of the source shows; other values there stay.
   * `objects` is the source unpacked, and loses what is restricted of it; values other than objects stay.
   */
  as: 'value' | 'text' | 'json' | 'objects';
}

/** The keys that a query chose for its reply, each with the paths of the fields behind it, and what it chose of those. */
export type Selection = [key: string, paths: string[], inner?: Selection][];

/** A token's field rules: with no `allow` entry everything is allowed, and `deny` wins. */
export interface FieldRules {
  allow: readonly string[];
  /** A second allow list, which a field must be on as well: that of the token's plan. */
  within?: readonly string[] | undefined;
  deny: readonly string[];
  /** Hidden fields that queries may use all the same, and so that have facets. */
  queryable?: readonly string[] | undefined;
  /** Where these are a token's rules joined with its plan's: each of the two. A facet shows only if both let it. */
  layers?: readonly FieldRules[] | undefined;
}
