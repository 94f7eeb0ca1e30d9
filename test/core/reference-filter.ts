// Field rules on parsed values, written to be plainly right rather than fast. It shares no code with the filter.

const GONE = Symbol('gone');
const isObject = (value) => typeof value === 'object' && value !== null && !Array.isArray(value);
const mapObject = (object, change) =>
  Object.fromEntries(
    Object.entries(object)
      .map(([key, value]) => [key, change(value, key)])
      .filter(([, value]) => value !== GONE),
  );

function coveredBy(patterns, path) {
  const literal = (text) => text.replace(/[^\w]/g, '\\$&');
  return patterns.some((pattern) =>
    new RegExp(`^${pattern.split('*').map(literal).join('.*')}(\\..*)?$`, 's').test(path),
  );
}

function filterItem(item, isDenied, isAllowed, hasAllowList) {
  function keep(value, path) {
    if (isDenied(path)) return GONE;
    if (typeof value !== 'object' || value === null) return isAllowed(path) ? value : GONE;
    const kept = Array.isArray(value)
      ? value.map((element) => keep(element, path)).filter((element) => element !== GONE)
      : mapObject(value, (member, key) => keep(member, `${path}.${key}`));
    return isAllowed(path) || Object.keys(kept).length > 0 ? kept : GONE;
  }
  if (isObject(item)) return mapObject(item, keep);
  if (!Array.isArray(item)) return hasAllowList ? GONE : item;
  return item.map((each) => filterItem(each, isDenied, isAllowed, hasAllowList)).filter((each) => each !== GONE);
}

export function filterGeneric(document, { allow, deny }) {
  const isAllowed = (path) => allow.length === 0 || coveredBy(allow, path);
  const kept = filterItem(document, (path) => coveredBy(deny, path), isAllowed, allow.length > 0);
  return kept === GONE ? null : kept;
}

/** For results whose `items` is a list, and whose `subresults` is a list or a map. */
export function filterApisearch(result, { allow, deny }) {
  const listed = (path) => allow.length === 0 || coveredBy(allow, path);
  const shows = (path) => listed(path) && !coveredBy(deny, path) && !deny.some((rule) => rule.startsWith(`${path}.`));
  const always = (path) => coveredBy(['uuid', 'app_uuid', 'index_uuid', 'score', 'is_promoted'], path);
  const isDistance = (path) => coveredBy(['distance'], path);
  const source = (path) => path.replace(/^highlights(?=$|\.)/, 'searchable_metadata');

  const isDenied = (path) =>
    !always(path) &&
    (coveredBy(deny, path) ||
      coveredBy(deny, source(path)) ||
      (isDistance(path) && !['coordinate.lat', 'coordinate.lon'].every(shows)));
  const isAllowed = (path) => always(path) || isDistance(path) || listed(source(path));

  return mapObject(result, (value, key) => {
    if (key === 'suggests' || key === 'autocomplete') return shows('suggest') ? value : GONE;
    if (key === 'items') return filterItem(value, isDenied, isAllowed, allow.length > 0);
    if (key !== 'subresults') return value;
    const again = (subresult) => filterApisearch(subresult, { allow, deny });
    return Array.isArray(value) ? value.map(again) : mapObject(value, again);
  });
}
