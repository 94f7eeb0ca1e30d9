// The flags that plans and accounts have for their bill.

import type { Command } from 'commander';
import type { PlanDocument } from '../../core/account/plan.ts';
import { InputError } from '../../input/input-error.ts';
import { quote } from '../../input/quote.ts';
import { collect } from '../terminal.ts';
import { describeLimits } from '../tokens/describe.ts';

export interface BillingFlags {
  included?: string[];
  meta?: string[];
}

export function addBillingFlags(command: Command, included: string): Command {
  return command
    .option(
      '--included <allowance>',
      `${included}, such as 100K/month or exports:500/month, or "none" (repeatable)`,
      collect,
    )
    .option(
      '--meta <key=value>',
      'a note for your own systems, which the bill repeats; KEY= removes one (repeatable)',
      collect,
    );
}

export function billingChangesIn({ included, meta }: BillingFlags) {
  const isNone = included?.length === 1 && /^none$/i.test(included[0] ?? '');
  return { ...(included && { included: isNone ? [] : included }), ...(meta && { metadata: metadataIn(meta) }) };
}

function metadataIn(pairs: readonly string[]): Record<string, string | null> {
  const entries = pairs.map((pair) => {
    const [, key, value] = /^([^=]*)=(.*)$/s.exec(pair) ?? [];
    if (key === undefined)
      throw new InputError(`--meta: ${quote(pair)} must be a key, = and a value, as in stripe=cus_1`);
    return [key.trim(), value?.trim() || null] as const;
  });
  const twice = entries.find(([key], i) => entries.findIndex(([other]) => other === key) < i);
  if (twice) throw new InputError(`--meta: the key ${quote(twice[0])} is given twice; keep one`);
  return Object.fromEntries(entries);
}

export function describeBilling({ included, metadata = {} }: Pick<PlanDocument, 'included' | 'metadata'>): string[][] {
  return [
    ...(included ? [['Included', describeLimits(included)]] : []),
    ...Object.entries(metadata).map(([key, value], i) => [i === 0 ? 'Metadata' : '', `${key}=${value}`]),
  ];
}
