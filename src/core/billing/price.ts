// The header in which an API says what a request costs, as in `Tollgate-Cost: 2, rows=120`.

import { type Amounts, isMeterName, PLAIN_METER } from './meter.ts';

const MOST_METERS = 16;

/** Nothing if any part of it cannot be read, or if it names a meter twice. */
export function readPrice(header: string): Amounts | undefined {
  const parts = header.split(',');
  const amounts = new Map<string, number>();
  for (const part of parts.slice(0, MOST_METERS)) {
    const [, meter = PLAIN_METER, digits] = /^(?:([^\s=]+) *= *)?(\d{1,12})$/.exec(part.trim()) ?? [];
    if (digits !== undefined && isMeterName(meter)) amounts.set(meter, Number(digits));
  }
  return amounts.size === parts.length ? Object.fromEntries(amounts) : undefined;
}
