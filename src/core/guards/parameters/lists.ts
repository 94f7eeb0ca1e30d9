// Finds the fields of a list such as `-cost,title`, `cost:desc`, `cost DESC` or `_eval(cost:>5):desc`.

import { mentionsInFilter } from './filters.ts';
import { allOf, isName, type Mentions, type Syntax, UNREAD, unquoted } from './mentions.ts';
import { typesenseFilter } from './typesense-filter.ts';

const BRACKETS = /\(([^()]*)\)/g;
const DIRECTION = /[: ](?:asc|desc)$/i;

export function mentionsInList(list: string, syntax: Syntax | undefined): Mentions {
  // A name may hold a space, which in other lists parts two names.
  const wholes = list.split(',').map((entry) => withoutSign(entry.trim().replace(DIRECTION, '')));
  if (syntax === 'meilisearch' && !list.includes('('))
    return { fields: wholes.filter((entry) => entry !== ''), suspects: [] };

  const outside = list.replace(BRACKETS, ',');
  // With brackets in brackets, only a filter can be told from its values.
  if (/[()]/.test(outside)) {
    const clauses = typesenseFilter(list.includes(':') ? list : '');
    if (syntax !== 'typesense' && /[=<>]/.test(list.replace(/:[=<>!]+/g, ':'))) return UNREAD;
    return allOf([
      clauses,
      { fields: entriesOf(list.replace(/[:=!<>][^,&|)]*|&&|\|\||[()]/g, ',')), suspects: wholes },
    ]);
  }
  const inGroup = (group: string): Mentions => {
    if (syntax && group.includes(':')) return typesenseFilter(group);
    return /[:=!<>~]/.test(group) ? mentionsInFilter(group, undefined) : { fields: entriesOf(group), suspects: [] };
  };
  const groups = [...list.matchAll(BRACKETS)].map(([, group = '']) => inGroup(group));
  return allOf([{ fields: entriesOf(outside), suspects: wholes }, ...groups]);
}

const withoutSign = (entry: string) => unquoted(entry).replace(/^[-+!~]+|\^[\d.]{1,16}$/g, '');

function entriesOf(list: string): string[] {
  return list
    .split(/[,;:|\s]+/)
    .map(withoutSign)
    .filter((entry) => isName(entry) && !/^(asc|desc|km|mi)$/i.test(entry));
}
