import { phpName, valueOfParameter } from '../../request/parameters.ts';
import type { Target } from '../../request/target.ts';
import type { GuardedCall } from '../guard.ts';
import { Unreadable } from '../guard.ts';
import { soleParameter } from './find-queries.ts';

const DEEPEST = 64;
const MOST_PLACEHOLDERS = 100;
const MOST_FILLED_IN = 64 * 1024;
const PLACEHOLDER = /\{\{([a-z][\w-]{0,63})\}\}(?!\})/gi;
/** Apisearch fills these from its own state, which we cannot see. */
const SERVER_NAMES = ['token', 'query', 'tags', 'with_query', 'index_id', 'app_id'];
const BREAKS_OUT_OF_A_STRING = /["\\]/;

/**
 * Fills in each `{{name}}`, in place. Apisearch does so on the query's JSON text, unescaped, where a quote in a value or a lone
 * `{{` rewrites the query around it. We take only what stays inside its string, and there the two ways agree.
 * `isMerged` says that Apisearch first adds the token's own queries, which we do not see.
 */
export function fillPlaceholders(query: unknown, target: Target, match: GuardedCall['match'], isMerged: boolean): void {
  if (!isMerged && isLeftAlone(query)) return;
  let filled = 0;
  let room = MOST_FILLED_IN;

  function lookUp(name: string): string {
    if (++filled > MOST_PLACEHOLDERS) throw new Unreadable(`it has over ${MOST_PLACEHOLDERS} placeholders`);
    const fromPath = name === 'app_id' ? match.app : name === 'index_id' ? match.index : undefined;
    const value = (name === 'token' ? undefined : soleParameter(target, name)) ?? fromPath;
    if (value === undefined && SERVER_NAMES.includes(name)) throw new Unreadable(`{{${name}}} is the server's to fill`);
    if (BREAKS_OUT_OF_A_STRING.test(value ?? ''))
      throw new Unreadable(`the value for {{${name}}} holds a quote or a backslash`);
    // By the length as sent, since decoding it again for each placeholder is the work to be bounded.
    room -= target.parameters.find((parameter) => parameter.name === name)?.raw.length ?? value?.length ?? 0;
    if (room < 0) throw new Unreadable('its placeholders stand for over 64 KiB');
    return value ?? '';
  }

  function fill(value: unknown, depth: number): unknown {
    if (depth > DEEPEST) throw new Unreadable(`it is nested deeper than ${DEEPEST}`);
    if (typeof value === 'string') {
      if (!value.includes('{{')) return value;
      if (value.includes('{{{') || value.replace(PLACEHOLDER, ' ').includes('{{')) {
        throw new Unreadable('it has a "{{" that is not a plain {{name}}');
      }
      return value.replace(PLACEHOLDER, (_, name: string) => lookUp(name));
    }
    if (typeof value !== 'object' || value === null) return value;
    const members = value as Record<string, unknown>;
    for (const key of Object.keys(members)) {
      if (key.includes('{{')) throw new Unreadable('it has a placeholder in a key');
      members[key] = fill(members[key], depth + 1);
    }
    return members;
  }

  fill(query, 0);
}

/** Whether no `}}` can close a `{{`: none is in a text, and no object can end inside another when PHP writes it again. */
function isLeftAlone(query: unknown): boolean {
  const isPlain = (value: unknown) => (typeof value === 'string' ? !value.includes('}}') : typeof value !== 'object');
  const isFlat = (value: unknown) =>
    typeof value === 'object' &&
    Object.entries(value ?? {})
      .flat()
      .every(isPlain);
  return Object.entries(query as object).every(([key, value]) => {
    const elements = Array.isArray(value) ? value : [value];
    // These stay lists. Other lists may become maps.
    const mayHoldObjects = Array.isArray(value) && (key === 'sort' || key === 'items_promoted');
    return isPlain(key) && elements.every((each) => isPlain(each) || (mayHoldObjects && isFlat(each)));
  });
}

/** A token's own `base_query` may have placeholders that we never see, so no parameter may be able to break out. */
export function requireInertParameters(target: Target): void {
  const breaksOut = target.parameters.some(
    (parameter) => phpName(parameter) !== 'query' && BREAKS_OUT_OF_A_STRING.test(valueOfParameter(parameter)),
  );
  if (breaksOut) throw new Unreadable('a URL parameter holds a quote or a backslash');
}
