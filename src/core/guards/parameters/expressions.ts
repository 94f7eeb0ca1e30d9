// Finds the fields in the small languages of URL parameters. Quotes are not honoured, since languages differ on them:
// text that could be a clause is read as one.

const CLAUSE_START = /&&|\|\||[(){}]|(?<![\p{L}\p{N}_.])(?:AND|OR|NOT)(?![\p{L}\p{N}_.])/u;
const COMPARISON = /[:=!<>~]|(?<=[\s"'`])(?:IN|IS|EXISTS|CONTAINS|STARTS|LIKE|\S{1,64}\s+TO)(?![\p{L}\p{N}_])/iu;
const CALL = /(?<![\w.$-])([$_][\w.-]*)\s*\(/g;
/** What Typesense takes after a place or a vector. */
const OPTIONS = /^(radius|exclude_radius|precision|k|id|distance_threshold|flat_search_cutoff)$/;
const BRACKETS = /\(([^()]*)\)/g;

const unquoted = (text: string) => text.trim().replace(/^(["'`])(.*)\1$/s, '$2');

/** The fields of a filter such as `cost:>5 && title:=shoe` or `cost 1 TO 5 OR NOT _geoRadius(1, 2, 3)`. */
export function fieldsInFilter(filter: string): string[] {
  // In `cost NOT IN [1]` and `cost IS NOT NULL`, NOT starts no clause.
  const clauses = filter.replace(/(?<=\S\s{1,8})NOT\s+(?=(?:IN|EXISTS|CONTAINS|STARTS)\b)/g, '').split(CLAUSE_START);
  const heads = clauses.flatMap((clause) => {
    const at = clause.search(COMPARISON);
    // A comma parts the arguments of a function, as in `(48.8, 2.3, radius: 5 km)`.
    const parts = at < 0 ? [] : clause.slice(0, at).split(',').map(unquoted);
    const followsNumbers = parts.length > 1 && !parts.slice(0, -1).some(isName);
    return parts.filter((part) => part !== 'missing_values' && !(followsNumbers && OPTIONS.test(part)));
  });
  const calls = [...filter.matchAll(CALL)].map(([, name = '']) => name);
  // `variants.{cost:>5}` reads inside a field, where we cannot follow.
  return [...heads, ...calls, ...(/\.\s*\{/.test(filter) ? ['*'] : [])].filter(isName);
}

/** The fields of a list such as `-cost,title`, `cost:desc`, `cost DESC` or `_eval(cost:>5):desc`. */
export function fieldsInList(list: string): string[] {
  const outside = list.replace(BRACKETS, ',');
  // With brackets in brackets, only a filter can be told from its values.
  if (/[()]/.test(outside))
    return [...fieldsInFilter(list), ...entriesOf(list.replace(/[:=!<>][^,&|)]*|&&|\|\||[()]/g, ','))];
  const groups = [...list.matchAll(BRACKETS)].map(([, group = '']) => group);
  const fieldsOf = (group: string) => (COMPARISON.test(group) ? fieldsInFilter(group) : entriesOf(group));
  return [...entriesOf(outside), ...groups.flatMap(fieldsOf)];
}

function entriesOf(list: string): string[] {
  return list
    .split(/[,;:|\s]+/)
    .map((entry) => unquoted(entry).replace(/^[-+!~]+|\^[\d.]+$/g, ''))
    .filter((entry) => isName(entry) && !/^(asc|desc|km|mi)$/i.test(entry));
}

const isName = (text: string) => text !== '' && !/^[-+\d.\s[\]]*$/.test(text);
