// Finds the fields of a filter, whether it is text or JSON.

import { isRecord } from '../../../input/lenient.ts';
import { strictJson } from '../body.ts';
import { Unreadable } from '../guard.ts';
import { readFilter } from './filter-reader.ts';
import { comparedIn } from './hidden-clauses.ts';
import { allOf, type Mentions, type Syntax, UNREAD } from './mentions.ts';
import { typesenseFilter } from './typesense-filter.ts';

/** MongoDB's and their like. Others, such as `$where` and `$expr`, evaluate what they are given. */
const OPERATOR = /^[$_](?:and|or|nor|not|eq|neq?|[gl]te?|n?in|exists|regex|options|all|size|elemMatch|i?like|between)$/;
const BARE_OPERATOR = /^(?:and|or|not|eq|neq?|[gl]te?|n?in|equals|contains|i?like|between)$/i;

export function mentionsInFilter(filter: unknown, syntax: Syntax | undefined): Mentions {
  if (Array.isArray(filter)) return allOf(filter.map((each) => mentionsInFilter(each, syntax)));
  if (isRecord(filter)) return inObject(filter, []);
  if (typeof filter !== 'string') return allOf([]);
  if (syntax === 'typesense') return typesenseFilter(filter);
  if (!/^\s*[[{]/.test(filter)) return readFilter(filter, syntax === 'meilisearch');
  try {
    return mentionsInFilter(strictJson(filter, 'a filter'), syntax);
  } catch (error) {
    if (error instanceof Unreadable) return UNREAD;
    throw error;
  }
}

/** The keys down to each value spell a field. The value may name another, as in `{"field": "cost"}`, or be a query. */
function inObject(value: unknown, path: readonly string[]): Mentions {
  const members = Array.isArray(value)
    ? value.map((each) => ['$in', each] as const)
    : isRecord(value)
      ? Object.entries(value)
      : [];
  if (members.length === 0) {
    if (path.length === 0) return typeof value === 'string' ? UNREAD : allOf([]);
    return {
      fields: [path.join('.')],
      suspects: typeof value === 'string' ? [value.replace(/^\$/, ''), ...comparedIn(value)] : [],
    };
  }
  return allOf(
    members.map(([key, member]) => {
      if (OPERATOR.test(key)) return inObject(member, path);
      if (key.startsWith('$')) return UNREAD;
      // At the top, only what holds more conditions can be an operator.
      const isOperator = BARE_OPERATOR.test(key) && (path.length > 0 || /^(and|or|not)$/i.test(key));
      const inner = inObject(member, isOperator ? path : [...path, key]);
      return isOperator ? { ...inner, suspects: [...inner.suspects, [...path, key].join('.')] } : inner;
    }),
  );
}
