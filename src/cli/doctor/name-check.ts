// Looks for the names that a token restricts in what is left of the reply.

import { compileGlob, matchesGlob } from '../../core/fields/glob.ts';
import { howToHide, lastKeyOf } from './advice.ts';
import type { Comparison } from './comparison.ts';
import { keysSpelledIn } from './decodings.ts';
import { type Finding, findings } from './finding.ts';
import { type Leaf, placeOf, placesOf, someOf } from './leaves.ts';

/** A key may be a whole path, as Meilisearch's `supplier.cost:asc` is. */
function isNamedBy(rule: string): (key: string) => boolean {
  const glob = compileGlob(lastKeyOf(rule));
  return (key) => [key, ...key.split(/[.:]/)].some((part) => matchesGlob(glob, part));
}

/** The strings that spell out a record with a field that one of these rules names. */
export function stringsSpelling(rules: readonly string[], leaves: readonly Leaf[]): Leaf[] {
  const tests = rules.map((rule) => {
    // Whoever hides `supplier.name` does not mean every `name`.
    const parent = rule.split('.').findLast((key, i, keys) => i < keys.length - 1 && key !== lastKeyOf(rule));
    return { isNamed: isNamedBy(rule), parent: parent?.includes('*') ? undefined : parent };
  });
  return leaves.filter(({ keys, value }) => {
    const inner = keysSpelledIn(value);
    return tests.some(
      ({ isNamed, parent }) => inner.some(isNamed) && (!parent || [...keys, ...inner].includes(parent)),
    );
  });
}

/** Nothing for a token that restricts no name. */
export function checkNames(comparison: Comparison): Finding[] {
  const { ok, warning, failed } = findings('token keys');
  const { fields, after } = comparison;
  // What `a.*` leaves of `a` is empty.
  const rules = fields.deny.filter((rule) => !/(^|\.)\*+$/.test(rule));
  if (rules.length === 0) return [];

  const places = [...placesOf(after).values()];
  const left = rules.flatMap((rule) => {
    const isNamed = isNamedBy(rule);
    const depth = rule.split('.').filter((key) => key !== '*').length;
    return places
      .filter((keys) => isNamed(keys.at(-1) ?? ''))
      .map((keys) => ({
        keys,
        name: lastKeyOf(rule),
        // Whoever hides `supplier.name` most likely means the item's own `name` to stay.
        mayBeMeant: keys.length < depth,
      }));
  });
  const strings = stringsSpelling(rules, after);
  if (left.length + strings.length === 0) return [ok('No key of a hidden name is left, not even inside a string.')];

  const detail = [
    ...(left.length > 0 ? [`at ${someOf(left.map(placeOf))}`] : []),
    ...(strings.length > 0
      ? [`inside the string at ${someOf(strings.map(placeOf))}, which no rule can look into`]
      : []),
  ];
  const end = strings.length === 0 && left.every(({ mayBeMeant }) => mayBeMeant) ? warning : failed;
  const mend = howToHide(comparison, [...left, ...strings], strings.length > 0 ? 'Add' : 'Use');
  return [end(`A hidden name is left ${detail.join(', and ')}.`, mend)];
}
