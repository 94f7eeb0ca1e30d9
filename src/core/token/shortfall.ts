import { type Counter, LONGEST_MONTH } from './window.ts';

const kindOf = ({ unit, meter, isAllowance }: Counter) => [unit, meter, isAllowance].join();

/** What must be added to the `stored` counters so that none is below the `wanted` one. */
export function shortfall(wanted: readonly Counter[], stored: readonly Counter[], now: number): Counter[] {
  const highest = new Map(wanted.toSorted((a, b) => a.used - b.used).map((counter) => [kindOf(counter), counter]));
  return [...highest.values()].flatMap((counter) => {
    const { unit, used, resetsAt } = counter;
    const had = stored.find((each) => kindOf(each) === kindOf(counter));
    if (had && (had.resetsAt === resetsAt || Math.min(had.resetsAt, resetsAt) > now))
      return used > had.used ? { ...counter, used: used - had.used } : [];
    if (had && had.resetsAt > resetsAt) return [];
    // A change of the billing day makes one month longer. Unless it is known to have begun, it would be cut short.
    const isLong = unit === 'm' && resetsAt > now + LONGEST_MONTH;
    return isLong ? { ...counter, prior: { used: 0, resetsAt: now } } : counter;
  });
}
