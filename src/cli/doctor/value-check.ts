// Looks for the values that a token's rules removed in what is left of the reply.

import { count } from '../terminal.ts';
import type { Finding } from './finding.ts';
import { findings } from './finding.ts';
import type { Leaf } from './leaves.ts';
import { decodingsOf, hideAnywhere, placeOf, someOf } from './leaves.ts';
import type { Reply } from './probe.ts';

/** Looking for every removed value in every text that is left takes their product in time. */
const MOST_VALUES = 2000;

/** Short texts and small numbers turn up by chance. */
const isTelling = (value: unknown) =>
  (typeof value === 'string' || typeof value === 'number') && String(value).replace(/^[-0.]+/, '').length >= 4;

interface Remains {
  /** The key that would hide it, where there is one. */
  name: string | undefined;
  texts: Set<string>;
}

export function checkValues(before: Leaf[], after: Leaf[], reply: Reply): Finding {
  const { ok, warning, failed } = findings('token values');
  const kept = new Set(after.map(placeOf));
  const gone = before.filter((leaf) => !kept.has(placeOf(leaf)));
  const removed = [
    ...new Map(gone.filter(({ value }) => isTelling(value)).map((leaf) => [String(leaf.value), placeOf(leaf)])),
  ].slice(0, MOST_VALUES);
  if (removed.length === 0 && gone.length > 0)
    return warning(
      'The values that went are too short to look for elsewhere.',
      'Give a URL where a hidden value has four characters or more.',
    );

  const places = [...remainsOf(after, reply)].map(([place, { name, texts }]) => ({
    place,
    name,
    text: [...texts].join('\n'),
    texts,
  }));
  const everything = places.map(({ text }) => text).join('\n');
  const suspects = removed.filter(([value]) => standsIn(everything, value));
  const leaks = places.flatMap(({ place, name, text, texts }) => {
    const [value, source] = suspects.find(([each]) => standsIn(text, each)) ?? [];
    if (value === undefined || source === undefined) return [];
    // One item's cost may be another's price, and two times may be equal. A copy repeats every value.
    const isCopy = () =>
      !/^\d{4}-\d\d-\d\d/.test(value) && removed.every(([each, from]) => from !== source || texts.has(each));
    return [
      {
        place,
        name,
        source,
        mayBeChance:
          name !== undefined &&
          after.some((leaf) => String(leaf.value) === value && placeOf(leaf) === place) &&
          !isCopy(),
      },
    ];
  });
  if (leaks.length === 0) return ok(`None of ${count(removed.length, 'telling value')} that went shows elsewhere.`);

  const certain = leaks.filter(({ mayBeChance }) => !mayBeChance);
  const told = certain.length > 0 ? certain : leaks;
  const detail = `The value of ${someOf(told.map(({ source }) => source))} still shows in ${someOf(told.map(({ place }) => place))}.`;
  if (certain.length === 0)
    return warning(detail, 'That may be chance. If one is made from the other, restrict it too.');
  const names = certain.flatMap(({ name }) => name ?? []);
  return failed(
    detail,
    `${names.length > 0 ? `Add ${hideAnywhere(names)}.` : 'No rule reaches a header.'} If a parameter brought it there, list the route's parameters in a profile.`,
  );
}

/** The texts of each place: its values, its keys, and what they decode to. */
function remainsOf(leaves: Leaf[], { headers }: Reply): Map<string, Remains> {
  const places = new Map<string, Remains>();
  function add(place: string, name: string | undefined, text: string): void {
    const known = places.get(place) ?? { name, texts: new Set() };
    if (!known.texts.has(text)) for (const decoded of decodingsOf(text)) known.texts.add(decoded);
    places.set(place, known);
  }
  for (const leaf of leaves) {
    add(placeOf(leaf), leaf.keys.at(-1), String(leaf.value));
    for (const [i, key] of leaf.keys.entries())
      if (i > 0) add(`the keys of ${leaf.keys.slice(0, i).join('.')}`, leaf.keys[i - 1], key);
  }
  for (const [i, name] of headers.entries()) {
    if (i % 2 === 0 && !/^(date|content-|ratelimit-|x-request-id|vary|cache-control)/i.test(name))
      add(`the ${name} header`, undefined, headers[i + 1] ?? '');
  }
  return places;
}

/** Not as a part of a longer word or number, though `41.27` is in `41.2700`. */
function standsIn(text: string, value: string): boolean {
  for (let at = text.indexOf(value); at >= 0; at = text.indexOf(value, at + 1)) {
    const rest = text
      .slice(at + value.length, at + value.length + 24)
      .replace(/^\d*\.\d+$/.test(value) ? /^0+/ : /^/, '');
    if (!/[a-z\d]/i.test(text[at - 1] ?? '') && !/^[a-z\d]/i.test(rest)) return true;
  }
  return false;
}
