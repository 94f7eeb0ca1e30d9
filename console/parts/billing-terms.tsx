// The allowances and the metadata that plans and accounts have in common: in words, and as fields.

import type { PlanDocument } from '../../src/core/account/plan.ts';
import { spelledLimit } from '../../src/core/token/limit.ts';
import { ApiError } from '../api.ts';
import { Field, linesOf, type Values } from './form.tsx';
import { Facts } from './layout.tsx';
import { LimitsField, NONE } from './limits-field.tsx';
import { limitsInWords } from './rules.tsx';

type Terms = Pick<PlanDocument, 'included' | 'metadata'>;

function typedOf({ included, metadata = {} }: Terms) {
  return {
    included: included?.length === 0 ? NONE : (included ?? []).map(spelledLimit).join('\n'),
    metadata: Object.entries(metadata)
      .map(([key, value]) => `${key}=${value}`)
      .join('\n'),
  };
}

export function BillingFields({ terms, isOfAccount }: { terms: Terms; isOfAccount?: boolean }) {
  return (
    <>
      <LimitsField
        name="included"
        label="Included"
        noun="an allowance"
        rules={terms.included}
        ifNone={isOfAccount ? 'None, so nothing is billed as over' : undefined}
        hint="What the price covers. Requests past it are not refused, and the bill shows them as over."
      />
      <Field
        name="metadata"
        label="Metadata"
        rows={2}
        value={typedOf(terms).metadata}
        hint="Your own notes, which the bill repeats. Write one on each line, such as stripe=cus_1."
      />
    </>
  );
}

function pairsIn(typed: string): Map<string, string> {
  return new Map(
    linesOf(typed).map((line) => {
      const [, key, value = ''] = /^([^=]+?) *= *(.*)$/.exec(line) ?? [];
      const message = `“${line}” must be a key, = and a value`;
      if (key === undefined) throw new ApiError(400, message, [{ field: 'metadata', message }]);
      return [key, value];
    }),
  );
}

/** Only what was changed, down to each key of the metadata. */
export function billingChanges({ included = '', metadata = '' }: Values, terms: Terms = {}): object {
  const before = typedOf(terms);
  const changes: Record<string, unknown> = {};
  if (included.trim() !== before.included)
    changes.included = included.trim() === NONE ? [] : included.trim() ? linesOf(included) : null;
  if (metadata.trim() === before.metadata) return changes;
  const [typed, stored] = [pairsIn(metadata), new Map(Object.entries(terms.metadata ?? {}))];
  const keys = [...typed.keys(), ...stored.keys()].filter((key) => typed.get(key) !== stored.get(key));
  return { ...changes, metadata: Object.fromEntries(keys.map((key) => [key, typed.get(key) || null])) };
}

export function BillingFacts({ terms: { included, metadata = {} } }: { terms: Terms }) {
  const rows = [['Included', included && (limitsInWords(included) || 'Nothing')] as const, ...Object.entries(metadata)];
  return rows.some(([, value]) => value) ? <Facts rows={rows} /> : null;
}
