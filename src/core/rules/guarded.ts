import { quote } from '../../input/quote.ts';
import { ItemView } from '../fields/item-view.ts';
import type { Uses } from '../guards/guard.ts';
import { LARGEST_QUERY, Unreadable } from '../guards/guard.ts';
import type { Token } from '../token/token.ts';
import { perShape } from '../token/token.ts';
import type { Call } from './call.ts';
import { INTERNAL, type Refusal, refusal } from './refusal.ts';

const MOST_FIELDS = 256;
const NOTHING: Uses = { fields: [], indices: [] };

/** What the request's query touches, for tokens whose rules make that matter. */
export function readQuery(call: Call, token: Token): Uses | Refusal {
  const guard = call.match.route?.guard;
  if (guard === undefined || (token.fields === undefined && token.indices.length === 0)) return NOTHING;

  const { body, unseen } = call.request;
  if (unseen === 'all') {
    return {
      ...INTERNAL,
      cause: 'Envoy did not send the request body. Set with_request_body on its ext_authz filter.',
    };
  }
  if (unseen || body.length > LARGEST_QUERY) return refusal('query_too_large', 'A query may be at most 64 KiB long.');
  try {
    return guard.read(call, token);
  } catch (error) {
    if (!(error instanceof Unreadable)) throw error;
    return refusal('bad_request', `The query cannot be checked: ${error.message}.`);
  }
}

/** Hiding a field is worthless if a query can list its values or search for one. */
export function checkQueryFields({ match, profile }: Call, { fields }: Token, uses: Uses): Refusal | undefined {
  if (fields === undefined) return undefined;
  if (match.route?.exposes_fields)
    return refusal('field_denied', 'This route would expose fields that this token may not see.');
  if (uses.unbounded)
    return refusal('field_denied', `This token may not ${uses.unbounded}, which could read any field.`);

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

/** A query may use what any one of these shows. */
const viewsFor = perShape((fields, shape) => [
  new ItemView(fields, shape),
  ...(fields.queryable.length > 0 ? [new ItemView({ allow: fields.queryable, deny: [] }, shape)] : []),
]);
