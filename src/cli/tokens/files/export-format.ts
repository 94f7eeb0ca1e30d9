// Our export is JSON Lines: a header, and then each token with its usage. It is a full backup, and holds no secret.

import { UNITS } from '../../../core/token/limit.ts';
import { closedObject, listOf, oneOf, wholeNumber } from '../../../input/lenient.ts';
import type { StoredToken } from '../../../store/token-store.ts';

const count = wholeNumber(0, Number.MAX_SAFE_INTEGER);

export const headerSchema = closedObject({
  tollgate_export: count.refine((version) => version === 1, 'is a format that needs a newer Tollgate'),
  tokens: count,
});

export const usageSchema = closedObject({
  usage: listOf(
    closedObject({ unit: oneOf(...UNITS), used: count, resets_at: count })
      .refine(
        ({ unit, resets_at }) => (unit === 'life') === (resets_at === 0),
        'resets_at must be 0 for life, and only for life',
      )
      .transform(({ unit, used, resets_at }) => ({ unit, used, resetsAt: resets_at })),
    UNITS.length,
  ).default([]),
});

export function* exportLines(tokens: readonly StoredToken[]): Generator<string> {
  // The count lets an import notice a file that was cut short at a line's end.
  yield `${JSON.stringify({ tollgate_export: 1, tokens: tokens.length })}\n`;
  for (const { document, counters } of tokens) {
    const usage = counters.map(({ unit, used, resetsAt }) => ({ unit, used, resets_at: resetsAt }));
    yield `${JSON.stringify({ ...document, usage })}\n`;
  }
}
