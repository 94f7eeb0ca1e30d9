import { quote } from '../../input/quote.ts';
import { RestrictedNames } from '../fields/field-names.ts';
import { HIDDEN, ItemView } from '../fields/item-view.ts';
import type { FieldUse, Guard, Uses } from '../guards/guard.ts';
import { LARGEST_QUERY, TooLarge, Unreadable } from '../guards/guard.ts';
import { onApi } from '../token/endpoint.ts';
import type { Token } from '../token/token.ts';
import { perShape } from '../token/token.ts';
import type { Call } from './call.ts';
import { shapeOf } from './call.ts';
import type { Refusal } from './refusal.ts';
import { INTERNAL, refusal } from './refusal.ts';

const MOST_FIELDS = 256;
const NOTHING: Uses = { fields: [], indices: [] };

/** What the request's query touches, for tokens whose rules make that matter. */
export function readQuery(call: Call, token: Token): Uses | Refusal {
  const guard = call.match.route?.guard;
  if (guard === undefined || !needsGuard(guard, token, call)) return NOTHING;

  const { body, unseen } = call.request;
  if (guard.readsBody && unseen === 'all') {
    return {
      ...INTERNAL,
      cause: 'Envoy did not send the request body. Set with_request_body on its ext_authz filter.',
    };
  }
  if (guard.readsBody && (unseen || body.length > LARGEST_QUERY))
    return refusal('query_too_large', 'A query may be at most 64 KiB long.');
  try {
    return guard.read(call, token);
  } catch (error) {
    if (error instanceof TooLarge) return refusal('query_too_large', error.message);
    if (!(error instanceof Unreadable)) throw error;
    return refusal('bad_request', `The query cannot be checked: ${error.message}.`);
  }
}

function needsGuard(
  { findsIndices, operations }: Guard,
  { fields, indices, endpoints }: Token,
  { api }: Call,
): boolean {
  if (fields !== undefined || (findsIndices && indices.length > 0)) return true;
  return (
    operations.length > 0 &&
    onApi(api.name, endpoints).some((entry) => 'name' in entry && operations.includes(entry.name))
  );
}

/** Hiding a field is worthless if a query can list its values or search for one. */
export function checkQueryFields(call: Call, { fields }: Token, uses: Uses): Refusal | undefined {
  if (fields === undefined) return undefined;
  if (call.match.route?.exposes_fields)
    return refusal('field_denied', 'This route would expose fields that this token may not see.');
  if (uses.unbounded)
    return refusal('field_denied', `This token may not ${uses.unbounded}: that could read any field.`);

  const admits = judgeFor(fields, shapeOf(call));
  const cleared = new Set<string>();
  let counted = 0;
  for (const use of uses.fields) {
    const subject = use.kind === 'name' ? use.keys.join('.') : use.kind === 'guess' ? (use.paths[0] ?? '') : use.path;
    if (cleared.has(use.kind + subject)) continue;
    cleared.add(use.kind + subject);
    // The guard that reports other kinds bounds them itself.
    if ((use.kind === 'path' || use.kind === 'loose') && ++counted > MOST_FIELDS)
      return refusal('query_too_large', `A query may use at most ${MOST_FIELDS} fields.`);
    if (!admits(use))
      return refusal(
        'field_denied',
        `This token may not ${use.verb} ${quote(use.kind === 'name' ? (use.keys.at(-1) ?? '') : subject)}.`,
      );
  }
  return undefined;
}

const judgeFor = perShape((fields, shape) => {
  const view = new ItemView(fields, shape);
  const queryable =
    fields.queryable.length > 0 ? new ItemView({ allow: fields.queryable, deny: [] }, shape) : undefined;
  const restricted = new RestrictedNames(fields.deny, fields.queryable);

  function shows(by: ItemView | undefined, path: string): boolean {
    const star = path.indexOf('*');
    return by !== undefined && (star < 0 ? by.shows(path) : by.showsAllStarting(path.slice(0, star)));
  }

  return (use: FieldUse): boolean => {
    switch (use.kind) {
      case 'path':
        return shows(view, use.path) || shows(queryable, use.path);
      case 'loose':
        return (shows(view, use.path) && !restricted.cover(use.path)) || shows(queryable, use.path);
      case 'suspect':
        return !restricted.cover(use.path) || shows(queryable, use.path);
      case 'branch':
        return view.visibility(use.path) !== HIDDEN;
      case 'leaf':
        return view.keepsSomeOf(use.path);
      case 'name':
        return !restricted.areNamedBy(use.keys);
      case 'guess':
        return !view.hasAllowList || use.paths.some((path) => shows(view, path) || shows(queryable, path));
    }
  };
});
