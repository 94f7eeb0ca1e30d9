import { Histogram, Registry } from 'prom-client';
import { expect, it } from 'vitest';
import { quickHistogram } from '../../src/sidecar/monitor/quick-metrics.ts';

it("a quick histogram reads as the library's own does, whenever it is scraped", async () => {
  const [ours, theirs, buckets] = [new Registry(), new Registry(), [10, 100, 1000]];
  const observe = quickHistogram(ours, 'seconds', 'Help.', buckets);
  const plain = new Histogram({ name: 'seconds', help: 'Help.', buckets, registers: [theirs] });
  for (const count of [0, 1, 255, 256, 257, 2000]) {
    for (let value = 0; value < count; value++) {
      observe(value);
      plain.observe(value);
    }
    expect(await ours.metrics()).toBe(await theirs.metrics());
  }
});
