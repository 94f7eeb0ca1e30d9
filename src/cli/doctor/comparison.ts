import { filterWhole } from '../../core/fields/json-filter.ts';
import { replyScope } from '../../core/fields/reply-scope.ts';
import type { FieldRules, ReplyShape, Selection } from '../../core/fields/reply-shape.ts';
import type { TokenFields } from '../../core/token/token.ts';
import type { Leaf } from './leaves.ts';

/** A reply that no rule has touched, beside the token's own. Both are JSON, one document a line. */
export interface Comparison {
  fields: TokenFields;
  shape: ReplyShape;
  /** For GraphQL: the fields behind the keys of both replies. */
  selection: Selection | undefined;
  /** For GraphQL: the name of every field in the schema, if the server tells them. */
  schemaNames: string[] | undefined;
  whole: Buffer;
  before: Leaf[];
  left: Buffer;
  after: Leaf[];
}

/** What the rewrite service would leave of these lines. */
export function filtered({ shape, selection }: Comparison, lines: Buffer, rules: Partial<FieldRules>): Buffer {
  return filterWhole(replyScope({ allow: [], deny: [], ...rules }, shape, { selection }), lines, 'lines');
}
