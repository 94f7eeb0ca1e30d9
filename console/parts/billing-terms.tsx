// The allowances and the metadata that plans and accounts have in common: in words, and as fields.
import type { PlanDocument } from '../../src/core/account/plan.ts';
import { spelledLimit } from '../../src/core/token/limit.ts';
import { ApiError } from '../api.ts';
import { Field, linesOf, type Values } from './form.tsx';
import { Facts } from './layout.tsx';
import { limitsInWords } from './rules.tsx';

type Terms = Pick<PlanDocument, 'included' | 'metadata'>;

/** Stands for an empty list, where an empty field means the plan's. */
export const NONE = 'none';

function typedOf({ included, metadata = {} }: Terms) {
  return {
    included: included?.length === 0 ? NONE : (included ?? []).map(spelledLimit).join('\n'),
    metadata: Object.entries(metadata)
      .map(([key, value]) => `${key}=${value}`)
      .join('\n'),
  };
}

export function BillingFields({ terms, includedHint }: { terms: Terms; includedHint: string }) {
  const { included, metadata } = typedOf(terms);
  return (
    <div class="pair">
      <Field name="included" label="Included" rows={2} value={included} hint={includedHint} />
      <Field
        name="metadata"
        label="Metadata"
        rows={2}
        value={metadata}
        hint="The bill repeats it. One a line, as in stripe=cus_1"
      />
    </div>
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
