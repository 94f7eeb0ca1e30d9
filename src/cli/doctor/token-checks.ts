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
import type { Finding } from './finding.ts';
import { findings } from './finding.ts';
import type { Leaf } from './leaves.ts';
import { hideAnywhere, jsonLinesOf, leavesOf, placeOf, someOf } from './leaves.ts';
import type { Examination } from './probe.ts';
import { isSuccess, NO_FIELD, outcomeOf } from './probe.ts';
import { checkValues } from './value-check.ts';

const lastKeyOf = (rule: string) => rule.split('.').findLast((key) => !/^\**$/.test(key)) ?? '*';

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
      .filter((rule) => !shape.always.includes(rule) && sizeUnder({ allow: withAnyDepthSpelledOut([rule]) }) === none)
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
    const paths = leaves.filter((leaf) => leaf.keys.includes(meant)).map(placeOf);
    const reaches = sizeUnder({ deny: [meant, `*.${meant}`] }) !== all;
    return reaches
      ? `Use --${flag} '**.${printable(meant)}'.`
      : `No rule can reach ${someOf(paths)}: mend the profile's reply.items.`;
  });
  return failed(
    `Nothing in the reply matches ${someOf(idle.map(({ rule }) => rule))}.`,
    [...new Set(advice)].join(' '),
  );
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
        mayBeMeant: keys.length < rule.split('.').filter((key) => key !== '*').length,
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
  return end(`A hidden name is left at ${someOf(left.map(({ path }) => path))}.`, mend);
}
