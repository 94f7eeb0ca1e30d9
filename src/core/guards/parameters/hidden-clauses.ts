// Languages differ on where a value ends: Lucene's at a space, and Typesense's at no quote. So a value may hide a clause.

import { isName, type Mentions, SEARCH_OPTIONS, UNREAD } from './mentions.ts';

const WORD_OPERATOR = 'eq|neq?|gte?|ge|lte?|le|IN|IS|EXISTS|CONTAINS|STARTS|LIKE|BETWEEN';
/** A name, and the comparison after it, in text whose spaces are single. */
const HEAD = new RegExp(
  `^[-+! ]*(?:not |NOT )?([^ :=<>~!]+?)(?: ?([:=<>~]|!=)| (?:NOT )?(?:${WORD_OPERATOR})\\b|\\.(?:not\\.)?(?:eq|neq|gte?|lte?|i?like|in|is)\\.)`,
);
const LOGIC = /&&|\|\|| (?:and|or|not) /i;
const PUNCTUATION = /[,;|()]/;

/** Cut short, since no name is longer and each word starts another search. */
function headOf(text: string): { name: string; hasColon: boolean } | undefined {
  const [, name = '', symbol] = HEAD.exec(text.slice(0, 300)) ?? [];
  return isName(name) ? { name, hasColon: symbol === ':' } : undefined;
}

const singleSpaced = (text: string) => text.replace(/\s+/g, ' ');

/** `isSure` says that the language is one that honours these quotes, as far as the rest of the filter shows. */
export function clausesInQuotes(text: string, isSure: boolean): Mentions {
  const mentions: Mentions = { fields: [], suspects: [] };
  for (const [i, clause] of singleSpaced(text).split(LOGIC).entries()) {
    for (const [j, part] of clause.split(PUNCTUATION).entries()) {
      const head = i + j > 0 ? headOf(part) : undefined;
      // "Shoe (size: L)" is prose, unless something before it has ended the clause.
      if (head) mentions[isSure || (i === 0 && head.hasColon) ? 'suspects' : 'fields'].push(head.name);
    }
  }
  return mentions;
}

const COMPARED = /(?<![\p{L}\p{N}_.*-])[\p{L}\p{N}_.*-]+(?= ?(?:[:<>=]|!=)| (?:eq|ne|[gl][te]|co|sw|ew|pr)\b)/giu;

/** Every name before a comparison, for text that may be a filter of its own. */
export const comparedIn = (text: string): string[] => singleSpaced(text).match(COMPARED) ?? [];

/** After these, as in Lucene's `_exists_:cost`, the value is a field. */
const NAMES_A_FIELD = /^(_\w+_|exists|missing|has|no|fields?|sort|order)$/i;

/** For what follows `title:`. */
export function clausesAfterColon(field: string, value: string): Mentions {
  // Solr runs `{!...}`, and a function may take a field.
  if (/\{!|[\p{L}\p{N}_]\(/u.test(value)) return UNREAD;
  const text = singleSpaced(value);
  // In `https://...`, `10:30` or `like:shoe`, the colon is part of the value.
  const start = /^[=<>!~ ]*[["'`]{0,2}[\p{L}\p{N}_.+@-]*/u.exec(text)?.[0].length ?? 0;
  const isPlace = /^ ?\(\[?[-\d]/.test(text);
  const fields: string[] = [];
  for (const { index, 0: word } of text.matchAll(/[^ ,;|()&]+/g)) {
    if (index < start && /^(?:[:=<>~ ,;|()&]|$)/.test(text.slice(start, start + 1))) continue;
    const name = headOf(text.slice(index, index + 300))?.name;
    const isTime = /^["'`[]*\d[\d-]*T?\d*$/.test(name ?? '');
    if (name && name.length <= word.length && !isTime && !(isPlace && SEARCH_OPTIONS.test(name))) fields.push(name);
  }
  // In SCIM's `urn:shop:cost gt 5`, what follows the colon is no value at all.
  const isNaming = [field, ...fields].some((name) => NAMES_A_FIELD.test(name));
  return { fields, suspects: isNaming ? text.split(/[^\p{L}\p{N}_.*]+/u) : comparedIn(text) };
}
