// Holds a real token's field rules against a real reply. The requests use copies of it, so its quota is untouched.

import { ruleListsOf } from '../../core/token/document.ts';
import type { RuleLists } from '../../core/token/rule-lists.ts';
import { compileRules, type TokenFields } from '../../core/token/token.ts';
import type { StoredToken } from '../../store/records/locate.ts';
import type { Comparison } from './comparison.ts';
import { type Finding, findings } from './finding.ts';
import { checkTokenGuard, checkUnguardedGraphql } from './guard-checks.ts';
import { jsonLinesOf, leavesOf } from './leaves.ts';
import { checkNames } from './name-check.ts';
import type { Examination, Reply, Request } from './probe.ts';
import { isSuccess, NO_FIELD, outcomeOf } from './probe.ts';
import { checkRulesMatch } from './rule-check.ts';
import { checkValues } from './value-check.ts';

/** Loaded only for GraphQL, since every command would otherwise pay for its library. */
const graphqlQueries = () => import('./graphql-queries.ts');

export async function checkToken(examination: Examination, { document, membership }: StoredToken): Promise<Finding[]> {
  const own = ruleListsOf(document);
  const layers = [own, ...(membership ? [membership.plan] : [])].filter((lists) => compileRules(lists).fields);
  const [first = own, second] = layers;
  if (!second) return checkFieldRules(examination, first);
  // One copy cannot hold two allow lists. Together the two layers show no more than either does.
  const ofPlan = await checkFieldRules(examination, second);
  return [
    ...(await checkFieldRules(examination, first)),
    ...ofPlan.map((finding) => ({ ...finding, check: finding.check.replace('token', 'plan') })),
  ];
}

async function checkFieldRules(examination: Examination, given: RuleLists): Promise<Finding[]> {
  const { probe, issue, request, shape, usesOf } = examination;
  const { fields } = compileRules(given);
  if (fields === undefined)
    return [
      findings('token rules').warning('This token has no field rules.', "Add one, such as --restrict '**.cost'."),
    ];

  const { allowed_fields, restricted_fields, queryable_fields } = given;
  const lists = { allowed_fields, restricted_fields, queryable_fields };
  const secret = await issue(lists);
  const asked = await probe(secret);
  if (asked.reason !== 'field_denied') return compare(examination, lists, fields, asked);

  const refusal = await checkRefusal(examination, fields, asked);
  const isGraphql = refusal.status === 'ok' && usesOf(request)?.selection !== undefined;
  const limited = isGraphql
    ? await probe(secret, (await graphqlQueries()).withoutHiddenFields(request, fields, shape))
    : asked;
  if (limited.reason !== 'field_denied') return [refusal, ...(await compare(examination, lists, fields, limited))];
  const unseen = findings('token values').warning(
    'The token got no reply, so none was searched for hidden values.',
    'Run the doctor with a request that the token may make too.',
  );
  return [refusal, unseen];
}

/** A hidden field is the cause only if a token that hides no real field gets by. */
async function checkRefusal({ probe, issue }: Examination, { deny }: TokenFields, refused: Reply): Promise<Finding> {
  const { ok, warning } = findings('token query');
  const control = await probe(
    await issue(deny.length > 0 ? { restricted_fields: [NO_FIELD] } : { allowed_fields: ['*'] }),
  );
  if (control.reason !== 'field_denied')
    return ok(`The token is refused this request, since it uses a hidden field: ${refused.message}`);
  return warning(
    `The token is refused this request, and would be whichever fields it hid: ${control.message}`,
    'Leave that out of the request. If it is a parameter that callers need, list it in the profile.',
  );
}

/** `limited` is the token's own reply. */
async function compare(
  examination: Examination,
  lists: RuleLists,
  fields: TokenFields,
  limited: Reply,
): Promise<Finding[]> {
  const { shape, contentTypes, usesOf } = examination;
  const { failed } = findings('token rules');
  const { open, sent, schemaNames } = await fetchOpenReply(examination, fields);
  if (!isSuccess(open) || !isSuccess(limited)) {
    const detail = `With its rules the request got ${outcomeOf(limited)}, and without them ${outcomeOf(open)}.`;
    return [failed(detail, 'Give a request that the API answers with JSON.')];
  }
  const [whole, left] = [jsonLinesOf(open, contentTypes), jsonLinesOf(limited, contentTypes)];
  if (typeof whole === 'string' || typeof left === 'string') {
    const why = typeof whole === 'string' ? whole : left;
    return [failed(`The reply cannot be filtered: ${why}.`, 'Fields can be hidden only in JSON.')];
  }

  const selection = usesOf(sent)?.selection;
  const [before, after] = [leavesOf(whole, selection), leavesOf(left, selection)];
  // GraphQL and JSON-RPC send their errors with a 200.
  const isError = ({ keys: [key] }: { keys: string[] }) => key === 'errors' || key === 'error';
  const isAnswer = ({ keys, value }: (typeof before)[number]) =>
    selection ? keys[0] === 'data' && value !== null : !['jsonrpc', 'id', 'error'].includes(keys[0] ?? '');
  if (before.some(isError) && ![before, after].every((leaves) => leaves.some(isAnswer)))
    return [failed('The API answered with an error, and no data.', 'Give a request that it answers with items.')];

  const comparison: Comparison = { fields, shape, selection, schemaNames, whole, before, left, after };
  return [
    checkRulesMatch(comparison),
    ...checkNames(comparison),
    checkValues(before, after, limited, comparison),
    ...checkUnguardedGraphql(examination, comparison),
    ...(await checkTokenGuard(examination, lists, comparison)),
  ];
}

/** The reply for a token without rules. A GraphQL query is first made to select the hidden fields. */
async function fetchOpenReply(
  examination: Examination,
  fields: TokenFields,
): Promise<{ open: Reply; sent: Request; schemaNames?: string[] }> {
  const { probe, issue, request, shape, usesOf } = examination;
  const secret = await issue({});
  const { selection, operations = [] } = usesOf(request) ?? {};
  if (selection && operations.every((operation) => operation === 'query')) {
    const { fetchSchema, fieldNamesIn, withHiddenFields } = await graphqlQueries();
    const schema = await fetchSchema(examination, secret);
    if (schema) {
      const [sent, schemaNames] = [withHiddenFields(request, fields, shape, schema), fieldNamesIn(schema)];
      const open = await probe(secret, sent);
      // One field that the API withholds can take its whole object with it.
      const isWhole = isSuccess(open) && !open.body.includes('"errors":') && usesOf(sent) !== undefined;
      return isWhole ? { open, sent, schemaNames } : { open: await probe(secret), sent: request, schemaNames };
    }
  }
  return { open: await probe(secret), sent: request };
}
