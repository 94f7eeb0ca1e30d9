// Holds a real token's field rules against a real reply. The requests use copies of it, so its quota is untouched.

import { withAnyDepthJoined, withAnyDepthSpelledOut } from '../../core/fields/any-depth.ts';
import { compileGlob, matchesGlob } from '../../core/fields/glob.ts';
import { filterWhole } from '../../core/fields/json-filter.ts';
import { replyScope } from '../../core/fields/reply-scope.ts';
import type { FieldRules, ReplyShape } from '../../core/fields/reply-shape.ts';
import { ruleListsOf } from '../../core/token/document.ts';
import type { RuleLists } from '../../core/token/rule-lists.ts';
import { compileRules } from '../../core/token/token.ts';
import { printable, quote } from '../../input/quote.ts';
import { likelyMeant } from '../../input/spelling.ts';
import type { StoredToken } from '../../store/locate.ts';
import { count } from '../terminal.ts';
import type { Finding } from './finding.ts';
import { findings } from './finding.ts';
import type { Leaf } from './leaves.ts';
import { decodingsOf, jsonLinesOf, leavesOf } from './leaves.ts';
import type { Examination, Reply } from './probe.ts';
import { isSuccess, NO_FIELD, outcomeOf } from './probe.ts';

/** Looking for every removed value in every text that is left takes their product in time. */
const MOST_VALUES = 2000;

const pathOf = ({ keys }: Leaf) => keys.join('.');
const some = (paths: Iterable<string>) => [...new Set(paths)].slice(0, 5).map(quote).join(', ');
const lastKeyOf = (rule: string) => rule.split('.').findLast((key) => !/^\**$/.test(key)) ?? '*';
const hideAnywhere = (names: string[]) =>
  [...new Set(names)]
    .slice(0, 5)
    .map((name) => `--restrict '**.${printable(name)}'`)
    .join(' ');

export async function checkToken(
  examination: Examination,
  { document, membership }: StoredToken,
  body?: string,
): Promise<Finding[]> {
  const own = ruleListsOf(document);
  const layers = [own, ...(membership ? [membership.plan] : [])].filter((lists) => compileRules(lists).fields);
  const [first = own, second] = layers;
  if (!second) return checkFieldRules(examination, first, body);
  // One copy cannot hold two allow lists. Together the two layers show no more than either does.
  const ofPlan = await checkFieldRules(examination, second, body);
  return [
    ...(await checkFieldRules(examination, first, body)),
    ...ofPlan.map((finding) => ({ ...finding, check: finding.check.replace('token', 'plan') })),
  ];
}

async function checkFieldRules(examination: Examination, lists: RuleLists, body?: string): Promise<Finding[]> {
  const { probe, issue, shape, contentTypes } = examination;
  const { ok, warning, failed } = findings('token rules');
  const { fields } = compileRules(lists);
  if (fields === undefined)
    return [warning('This token has no field rules.', "Add one, such as --restrict '**.cost'.")];

  const { allowed_fields, restricted_fields, queryable_fields } = lists;
  const request = body === undefined ? {} : { method: 'POST', body };
  const limited = await probe(await issue({ allowed_fields, restricted_fields, queryable_fields }), request);
  if (limited.reason === 'field_denied')
    return [ok('The token is refused this request, since it uses a hidden field.')];
  const open = await probe(await issue({}), request);
  if (!isSuccess(open) || !isSuccess(limited)) {
    const detail = `With its rules the request got ${outcomeOf(limited)}, and without them ${outcomeOf(open)}.`;
    return [failed(detail, 'Give a request that the API answers with JSON.')];
  }
  const [whole, left] = [jsonLinesOf(open, contentTypes), jsonLinesOf(limited, contentTypes)];
  if (typeof whole === 'string' || typeof left === 'string') {
    return [
      failed(
        `The reply cannot be filtered: ${typeof whole === 'string' ? whole : left}.`,
        'Fields can be hidden only in JSON.',
      ),
    ];
  }
  const [before, after] = [leavesOf(whole), leavesOf(left)];
  return [
    checkRulesMatch(fields, shape, whole, before),
    checkNames(fields, after),
    checkValues(before, after, limited),
  ];
}

function checkRulesMatch({ allow, deny }: FieldRules, shape: ReplyShape, whole: Buffer, leaves: Leaf[]): Finding {
  const { ok, failed } = findings('token rules');
  const sizeUnder = (rules: Partial<FieldRules>) =>
    filterWhole(replyScope({ allow: [], deny: [], ...rules }, shape), whole, 'lines').length;
  const [all, none] = [sizeUnder({}), sizeUnder({ allow: [NO_FIELD] })];
  const idle = [
    ...withAnyDepthJoined(deny)
      .filter((rule) => sizeUnder({ deny: withAnyDepthSpelledOut([rule]) }) === all)
      .map((rule) => ({ rule, flag: 'restrict' })),
    ...withAnyDepthJoined(allow)
      .filter((rule) => sizeUnder({ allow: withAnyDepthSpelledOut([rule]) }) === none)
      .map((rule) => ({ rule, flag: 'allow' })),
  ];
  if (idle.length === 0) return ok('Each rule matches something in the reply.');

  const advice = idle.slice(0, 5).map(({ rule, flag }) => {
    const name = lastKeyOf(rule);
    const keys = [...new Set(leaves.flatMap((leaf) => leaf.keys))];
    const meant = keys.includes(name) ? name : likelyMeant(name, keys);
    if (meant === undefined && leaves.some(({ value }) => value === name))
      return `${quote(name)} is a value here, as in a list of columns. Rows by position cannot be hidden: close the route with exposes_fields.`;
    if (meant === undefined)
      return `The reply has no key ${quote(name)}: check its spelling, or give a URL that returns it.`;
    const paths = leaves.filter((leaf) => leaf.keys.includes(meant)).map(pathOf);
    const reaches = sizeUnder({ deny: [meant, `*.${meant}`] }) !== all;
    return reaches
      ? `Use --${flag} '**.${printable(meant)}'.`
      : `No rule can reach ${some(paths)}: mend the profile's reply.items.`;
  });
  return failed(`Nothing in the reply matches ${some(idle.map(({ rule }) => rule))}.`, [...new Set(advice)].join(' '));
}

function checkNames({ deny }: FieldRules, leaves: Leaf[]): Finding {
  const { ok, warning, failed } = findings('token keys');
  const places = new Map(
    leaves.flatMap(({ keys }) => keys.map((_, i) => [keys.slice(0, i + 1).join('.'), keys.slice(0, i + 1)] as const)),
  );
  // What `a.*` leaves of `a` is empty.
  const left = deny
    .filter((rule) => !/(^|\.)\*+$/.test(rule))
    .flatMap((rule) => {
      const glob = compileGlob(lastKeyOf(rule));
      const found = [...places].filter(([, keys]) => matchesGlob(glob, keys.at(-1) ?? ''));
      // Whoever hides `supplier.name` most likely means the item's own `name` to stay.
      return found.map(([path, keys]) => ({
        path,
        name: lastKeyOf(rule),
        mayBeMeant: !rule.includes('*') && keys.length < rule.split('.').length,
      }));
    });
  if (left.length === 0) return ok('No key of a hidden name is left.');
  const end = left.every(({ mayBeMeant }) => mayBeMeant) ? warning : failed;
  const anywhere = left
    .filter(({ name }) => !deny.includes(`*.${name}`) || !deny.includes(name))
    .map(({ name }) => name);
  const mend =
    anywhere.length > 0
      ? `Use ${hideAnywhere(anywhere)}.`
      : "It lies outside the items, or always stays: mend the profile's reply.";
  return end(`A hidden name is left at ${some(left.map(({ path }) => path))}.`, mend);
}

function checkValues(before: Leaf[], after: Leaf[], { headers }: Reply): Finding {
  const { ok, failed } = findings('token values');
  const kept = new Set(after.map(pathOf));
  // Short texts and round numbers turn up by chance.
  const isTelling = (value: unknown) =>
    typeof value === 'string'
      ? value.length >= 4
      : typeof value === 'number' && String(value).replace(/\D|^0+|0+$/g, '').length >= 3;
  const removed = new Map(
    before.filter((leaf) => !kept.has(pathOf(leaf)) && isTelling(leaf.value)).map((leaf) => [String(leaf.value), leaf]),
  );

  const inHeaders = headers.flatMap((name, i) =>
    i % 2 === 0 && !/^(date|content-|ratelimit-|x-request-id|vary|cache-control)/i.test(name)
      ? [{ place: `the ${name} header`, name: undefined, text: headers[i + 1] ?? '' }]
      : [],
  );
  const inBody = after.map((leaf) => ({ place: pathOf(leaf), name: leaf.keys.at(-1), text: String(leaf.value) }));
  const places = new Map<string, { name: string | undefined; texts: Set<string> }>();
  for (const { place, name, text } of [...inBody, ...inHeaders]) {
    const known = places.get(place) ?? { name, texts: new Set() };
    for (const decoded of decodingsOf(text)) known.texts.add(decoded);
    places.set(place, known);
  }

  const leaks = [...places].flatMap(([place, { name, texts }]) => {
    const text = [...texts].join('\n');
    const found = [...removed].slice(0, MOST_VALUES).find(([value]) => standsIn(text, value));
    return found ? [{ place, name, source: pathOf(found[1]) }] : [];
  });
  if (leaks.length === 0)
    return ok(`None of ${count(Math.min(removed.size, MOST_VALUES), 'telling value')} that went shows elsewhere.`);
  const names = leaks.flatMap(({ name }) => name ?? []);
  return failed(
    `The value of ${some(leaks.map(({ source }) => source))} still shows in ${some(leaks.map(({ place }) => place))}.`,
    `${names.length > 0 ? `Add ${hideAnywhere(names)}.` : 'No rule reaches a header.'} If a parameter brought it there, list the route's parameters in a profile.`,
  );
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
