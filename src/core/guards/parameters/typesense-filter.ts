// Typesense's filters. A value runs to the end of its clause, quoted or not, so text that could be a clause is read as one.

import { isName, type Mentions, SEARCH_OPTIONS, UNREAD, unquoted } from './mentions.ts';

const CLAUSE_START = /&&|\|\||[(){}]|(?<![\p{L}\p{N}_.])(?:AND|OR|NOT)(?![\p{L}\p{N}_.])/u;
const COMPARISON = /[:=!<>~]/;
const CALL = /(?<![\w.$-])([$_][\w.-]*)\s*\(/g;

/** The fields of a filter such as `cost:>5 && title:=shoe`. */
export function typesenseFilter(filter: string): Mentions {
  const parts = filter.replace(/`[^`]*`/g, '``').split(/&&|\|\|/);
  if (filter.trim() !== '' && !parts.every((part) => part.includes(':'))) return UNREAD;

  const heads = filter.split(CLAUSE_START).flatMap((clause) => {
    const at = clause.search(COMPARISON);
    // A comma parts the arguments of a function, as in `(48.8, 2.3, radius: 5 km)`.
    const names = at < 0 ? [] : clause.slice(0, at).split(',').map(unquoted);
    const followsNumbers = names.length > 1 && !names.slice(0, -1).some(isName);
    return names.filter((name) => name !== 'missing_values' && !(followsNumbers && SEARCH_OPTIONS.test(name)));
  });
  const calls = [...filter.matchAll(CALL)].map(([, name = '']) => name);
  // `variants.{cost:>5}` reads inside a field, where we cannot follow.
  return { fields: [...heads, ...calls, ...(/\.\s*\{/.test(filter) ? ['*'] : [])].filter(isName), suspects: [] };
}
