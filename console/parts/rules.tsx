// The rules that plans and tokens have in common: in words, and as fields.
import { withAnyDepthJoined } from '../../src/core/fields/any-depth.ts';
import { parseLimit, spelledLimit, UNIT_NAMES } from '../../src/core/token/limit.ts';
import type { RuleLists } from '../../src/core/token/rule-lists.ts';
import { number, ofLimit } from '../words.ts';
import { Field } from './form.tsx';
import { Facts } from './layout.tsx';
import { Empty } from './load.tsx';

export type RuleName = keyof RuleLists;

const RULES: Record<RuleName, { label: string; says: string; example: string; isRare?: true }> = {
  requests_limit: { label: 'Limits', says: 'At most', example: '10/second\n100K/month' },
  restricted_fields: { label: 'Hidden fields', says: 'Never sees', example: '**.cost' },
  endpoints: { label: 'Endpoints', says: 'May call only', example: 'GET /products/*' },
  http_referrers: { label: 'Sites', says: 'Only from the sites', example: 'shop.example' },
  apis: { label: 'APIs', says: 'Only on the APIs', example: 'shop', isRare: true },
  ips: { label: 'Addresses', says: 'Only from the addresses', example: '203.0.113.0/24', isRare: true },
  visitor_limits: {
    label: 'Limits for each visitor',
    says: 'Each visitor at most',
    example: '60/minute',
    isRare: true,
  },
  indices: { label: 'Indices', says: 'Only in the indices', example: 'products', isRare: true },
  allowed_fields: { label: 'Visible fields', says: 'Sees only', example: 'title', isRare: true },
  queryable_fields: {
    label: 'Hidden, but may be queried',
    says: 'May query, but not see',
    example: 'margin',
    isRare: true,
  },
};

export const RULE_NAMES = Object.keys(RULES) as RuleName[];

const isLimit = (name: RuleName) => name === 'requests_limit' || name === 'visitor_limits';

/** As a person would type them. */
export function spelled(name: RuleName, values: readonly string[] = []): string[] {
  return isLimit(name) ? values.map(spelledLimit) : name.endsWith('_fields') ? withAnyDepthJoined(values) : [...values];
}

export function limitsInWords(rules: readonly string[] = []): string {
  return rules
    .map(parseLimit)
    .map(({ max, unit, meter }) => `${number(max)} ${ofLimit({ meter, window: UNIT_NAMES[unit] })}`)
    .join(', ');
}

export function Rules({ lists, ifNone }: { lists: RuleLists; ifNone: string }) {
  const rows = RULE_NAMES.filter((name) => lists[name]?.length).map((name) => {
    const values = spelled(name, lists[name]).map((value) => <code key={value}>{value}</code>);
    return [RULES[name].says, isLimit(name) ? limitsInWords(lists[name]) : values] as const;
  });
  return rows.length > 0 ? <Facts rows={rows} /> : <Empty>{ifNone}</Empty>;
}

interface FieldsProps {
  lists: RuleLists;
  /** Where the API keeps a rule. */
  pathOf?: (name: RuleName) => string;
  endpointsHint: string;
}

export function RuleFields({ lists, pathOf = (name) => name, endpointsHint }: FieldsProps) {
  const fields = (isRare: true | undefined) => (
    <div class="pair">
      {RULE_NAMES.filter((name) => RULES[name].isRare === isRare).map((name) => (
        <Field
          key={name}
          name={pathOf(name)}
          label={RULES[name].label}
          rows={2}
          value={spelled(name, lists[name]).join('\n')}
          hint={name === 'endpoints' ? endpointsHint : `One a line, as in ${RULES[name].example.replace('\n', ' or ')}`}
        />
      ))}
    </div>
  );
  const hasRare = RULE_NAMES.some((name) => RULES[name].isRare && lists[name]?.length);
  return (
    <>
      {fields(undefined)}
      <details open={hasRare || undefined}>
        <summary>More rules</summary>
        {fields(true)}
      </details>
    </>
  );
}
