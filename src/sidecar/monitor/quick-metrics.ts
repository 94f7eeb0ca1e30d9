// Metrics for every request, which keep prom-client's own work off its path.

import { Counter, Histogram, type Registry } from 'prom-client';

const MOST_UNTOLD = 256;

interface Series {
  values: readonly string[];
  count: number;
  /** By the value of the next label. */
  next: Map<string, Series>;
}

/** The library checks and hashes the labels at each step, so it hears only of the sums. An empty value is no label. */
export function quickCounter(registry: Registry, name: string, help: string, ...labelNames: string[]) {
  const root: Series = { values: [], count: 0, next: new Map() };
  const all: Series[] = [];
  new Counter({
    name,
    help,
    labelNames,
    registers: [registry],
    collect() {
      for (const series of all.filter(({ count }) => count > 0)) {
        const labels = labelNames.map((label, i) => [label, series.values[i]]).filter(([, value]) => value !== '');
        this.inc(Object.fromEntries(labels), series.count);
        series.count = 0;
      }
    },
  });

  return (amount: number, ...values: string[]): void => {
    let series = root;
    for (const value of values) {
      let next = series.next.get(value);
      if (next === undefined) {
        next = { values, count: 0, next: new Map() };
        series.next.set(value, next);
        all.push(next);
      }
      series = next;
    }
    series.count += amount;
  };
}

/** The library hears of many values in a row, when its code is in the CPU's cache. */
export function quickHistogram(registry: Registry, name: string, help: string, buckets: number[]) {
  const untold: number[] = [];
  const histogram = new Histogram({ name, help, buckets, registers: [registry], collect: tell });

  function tell(): void {
    for (const value of untold.splice(0)) histogram.observe(value);
  }

  return (value: number): void => {
    if (untold.push(value) === MOST_UNTOLD) tell();
  };
}
