// The doctor tries a rule on the reply before it recommends it.

import { withAnyDepthSpelledOut } from '../../core/fields/any-depth.ts';
import { checkFieldPath } from '../../core/fields/field-path.ts';
import { printable } from '../../input/quote.ts';
import type { Comparison } from './comparison.ts';
import { filtered } from './comparison.ts';
import { leavesOf, placeOf, placesOf, someOf } from './leaves.ts';

const MOST_PLACES = 5;
/** MCP's clients refuse a reply in which a piece of `content` lacks its `text`. */
const MCP_TEXT = 'result.content.text';

export const lastKeyOf = (rule: string) => rule.split('.').findLast((key) => !/^\**$/.test(key)) ?? '*';

/** As it is typed in a shell. */
export const flagFor = (flag: string, rule: string) => `--${flag} '${printable(rule).replaceAll("'", "'\\''")}'`;

function isFieldPath(rule: string): boolean {
  try {
    return checkFieldPath(rule) === rule;
  } catch {
    return false;
  }
}

/** A place in the token's reply that should go. `name` is what to hide it by, if not by its own key. */
export interface Leak {
  keys: string[];
  name?: string;
}

/** Sentences that give the rules which remove these places, and name those that no rule removes. */
export function howToHide(comparison: Comparison, leaks: readonly Leak[], verb: 'Use' | 'Add'): string {
  const { fields, left, selection } = comparison;
  function removes(rule: string, place: string): boolean {
    const rest = filtered(comparison, left, { ...fields, deny: [...fields.deny, ...withAnyDepthSpelledOut([rule])] });
    return !placesOf(leavesOf(rest, selection)).has(place);
  }

  const [flags, beyond] = [new Set<string>(), new Set<string>()];
  const byPlace = new Map(leaks.map((leak) => [placeOf(leak), leak]));
  for (const [place, { keys, name }] of [...byPlace].slice(0, MOST_PLACES)) {
    const anywhere = [...(name ? [name] : []), ...keys.slice(-1)].map((key) => `**.${key}`);
    const rules = place === MCP_TEXT ? ['result.content', '**.content'] : anywhere;
    const rule = rules.filter(isFieldPath).find((each) => removes(each, place));
    if (rule) flags.add(flagFor('restrict', rule));
    else beyond.add(place);
  }
  return [
    ...(flags.size > 0 ? [`${verb} ${[...flags].join(' ')}.`] : []),
    ...(beyond.size > 0
      ? [`No rule reaches ${someOf(beyond)}, which lies outside the items or always stays: mend the profile's reply.`]
      : []),
  ].join(' ');
}
