import { quote } from '../../input/quote.ts';
import { ItemView } from '../fields/item-view.ts';
import type { ReplyShape } from '../fields/reply-shape.ts';
import { AmbiguousQuery } from '../guards/apisearch/ambiguous-query.ts';
import { findQueries } from '../guards/apisearch/find-queries.ts';
import { fillPlaceholders, requireInertParameters } from '../guards/apisearch/placeholders.ts';
import { type QueryUses, usesOf } from '../guards/apisearch/query-uses.ts';
import type { Token, TokenFields } from '../token/token.ts';
import type { Call } from './call.ts';
import { INTERNAL, type Refusal, refusal } from './refusal.ts';

export const LARGEST_QUERY = 64 * 1024;
const MOST_FIELDS = 256;
const NOTHING: QueryUses = { fields: [], indices: [], runsScript: false };

/** What the request's query touches, for tokens whose rules make that matter. */
export function readQuery({ request, target, match }: Call, token: Token): QueryUses | Refusal {
  const form = match.route?.query;
  if (form === undefined || (token.fields === undefined && token.indices.length === 0)) return NOTHING;

  const { body, unseen } = request;
  if (unseen === 'all') {
    return {
      ...INTERNAL,
      cause: 'Envoy did not send the request body. Set with_request_body on its ext_authz filter.',
    };
  }
  if (unseen || body.length > LARGEST_QUERY) return refusal('query_too_large', 'A query may be at most 64 KiB long.');
  try {
    if (token.keepsSecret) requireInertParameters(target);
    const found = findQueries(target, body);
    for (const document of found) fillPlaceholders(document, target, match, token.keepsSecret);
    return usesOf(form === 'wrapped' ? found.flatMap((document) => [document, document.query]) : found);
  } catch (error) {
    if (!(error instanceof AmbiguousQuery)) throw error;
    return refusal('bad_request', `The query cannot be checked: ${error.message}.`);
  }
}

/** Hiding a field is worthless if a query can list its values or search for one. */
export function checkQueryFields({ match, profile }: Call, { fields }: Token, uses: QueryUses): Refusal | undefined {
  if (fields === undefined) return undefined;
  if (match.route?.exposes_fields)
    return refusal('field_denied', 'This route would expose fields that this token may not see.');
  if (uses.runsScript) return refusal('field_denied', 'This token may not run scripts, since they can read any field.');

  const cleared = new Set<string>();
  for (const { path, verb } of uses.fields) {
    if (cleared.has(path)) continue;
    if (cleared.add(path).size > MOST_FIELDS)
      return refusal('query_too_large', `A query may use at most ${MOST_FIELDS} fields.`);
    const star = path.indexOf('*');
    const admits = (view: ItemView) => (star < 0 ? view.shows(path) : view.showsAllStarting(path.slice(0, star)));
    if (!viewsFor(fields, profile.reply).some(admits)) {
      return refusal('field_denied', `This token may not ${verb} ${quote(path)}.`);
    }
  }
  return undefined;
}

const views = new WeakMap<TokenFields, { shape: ReplyShape; all: ItemView[] }>();

/** A query may use what any one of these shows. */
function viewsFor(fields: TokenFields, shape: ReplyShape): ItemView[] {
  const known = views.get(fields);
  if (known?.shape === shape) return known.all;
  const all = [new ItemView(fields, shape)];
  if (fields.queryable.length > 0) all.push(new ItemView({ allow: fields.queryable, deny: [] }, shape));
  views.set(fields, { shape, all });
  return all;
}
