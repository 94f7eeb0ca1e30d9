// Guesses from a parameter's name and choices what it does with fields. A wrong "text" would leak, so few get that.

import { bare, wordsOf } from '../../core/fields/field-names.ts';
import { mentionsInList } from '../../core/guards/parameters/lists.ts';
import type { Role } from '../../core/guards/parameters/parameters-guard.ts';

const PAGING =
  /^(page|pagenumber|pagesize|perpage|limit|offset|skip|take|size|cursor|pagetoken|after|before|format|lang|locale|pretty)$/;
const SEARCH = /^(q|search|term|keywords?)$/;
const LISTS_FIELDS = /^(order(ing|by)?|sort(by)?|groupby|facets?|distinct|select|fields)$/;
/** OData's other options, such as `$expand` and `$apply`, can reach any field in ways that no role reads. */
const ODATA = new Map<string, Role>([
  ['$filter', 'filter'],
  ['$orderby', 'fields'],
  ['$select', 'fields'],
  ['$top', 'text'],
  ['$skip', 'text'],
  ['$count', 'text'],
]);
const ODATA_OPTION =
  /^\$(filter|orderby|select|top|skip|count|expand|search|apply|compute|skiptoken|deltatoken|levels|index)$/i;

/** `fields` are the properties of the items. Nothing is returned where the name and the schema do not tell. */
export function guessRole(name: string, choices: readonly unknown[], fields: readonly string[]): Role | undefined {
  if (ODATA_OPTION.test(name)) return ODATA.get(name.toLowerCase());
  const words = wordsOf(name).join(' ');
  const named = fields.filter(
    (field) => /^[\w-]+$/.test(field) && ` ${words} `.includes(` ${wordsOf(field).join(' ')} `),
  );
  const longest = named.filter((field) => !named.some((other) => other !== field && bare(other).includes(bare(field))));
  const isDirection = choices.length > 0 && choices.every((choice) => /^(asc|desc)(ending)?$/i.test(String(choice)));
  if (isDirection) return 'text';

  if (LISTS_FIELDS.test(bare(name))) {
    // A choice such as "cheapest" sorts by a field that it does not name.
    const isPlain = (choice: unknown) =>
      mentionsInList(String(choice), undefined).fields.every((each) => fields.includes(each));
    return choices.every(isPlain) ? 'fields' : undefined;
  }
  // `supplier__cost` reaches into a field, where only its whole path tells what it uses.
  const [, inner] = /^(\w+?(?:__\w+?)+?)(?:__(?:[gl]te?|in|i?exact|i?contains|isnull|range))?$/.exec(name) ?? [];
  if (inner && longest.length > 0)
    return { uses: [inner.replace(/__([gl]te?|in|i?exact|i?contains|isnull|range)$/, '').replaceAll('__', '.')] };
  if (longest.length > 0 && !(PAGING.test(bare(name)) && longest.every((field) => bare(field) !== bare(name))))
    return { uses: longest.slice(0, 16) };
  return PAGING.test(bare(name)) || SEARCH.test(bare(name)) ? 'text' : undefined;
}
