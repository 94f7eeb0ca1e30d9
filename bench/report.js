// Turns a run's samples into Markdown and a chart.

export function percentile(values, share) {
  return values.toSorted((a, b) => a - b)[Math.min(values.length - 1, Math.floor(values.length * share))];
}

export const median = (values) => percentile(values, 0.5);

const number = (value, digits = value < 20 ? 1 : 0) =>
  value.toLocaleString('en', { minimumFractionDigits: digits, maximumFractionDigits: digits });
const withSpread = (values, digits = undefined) =>
  `${number(median(values), digits)} (${number(Math.min(...values), digits)} to ${number(Math.max(...values), digits)})`;
const column = (samples, key) => samples.map((sample) => sample[key]);
const table = (heading, rows) =>
  [heading, heading.map(() => '---'), ...rows].map((cells) => `| ${cells.join(' | ')} |`).join('\n');

/** Each round's own ratio, so that a slow minute of the machine weighs on both sides alike. */
const ratios = (ours, theirs, read) =>
  ours && theirs && ours.map((sample, round) => read(sample) / read(theirs[round]));

function targets({ cases, filter }) {
  const find = (contender, workload = '1,000 tokens') =>
    cases.find((each) => each.contender === contender && each.workload === workload);
  const [tollgate, peer, floor] = [find('Tollgate'), find('ratelimit'), find('floor')];
  const rate = (sample) => sample.rate;
  const atLeast = (bound) => [`${bound} or more`, (value) => value >= bound];
  const atMost = (bound) => [`${bound} or less`, (value) => value <= bound];
  const rows = [
    ['Throughput, against ratelimit', ratios(tollgate?.samples, peer?.samples, rate), atLeast(1)],
    ['Throughput, against the floor', ratios(tollgate?.samples, floor?.samples, rate), atLeast(0.9)],
    [
      'CPU of service and Redis, against ratelimit',
      ratios(tollgate?.samples, peer?.samples, (sample) => sample.service + sample.redis),
      atMost(0.85),
    ],
    ['p99, against ratelimit', ratios(tollgate?.paced, peer?.paced, (sample) => sample.p99), atMost(1)],
    [
      'Throughput with accounts, against plain tokens',
      ratios(find('Tollgate', '1,000 accounts')?.samples, tollgate?.samples, rate),
      atLeast(0.9),
    ],
    [
      'Throughput with 100,000 tokens, against 1,000',
      ratios(find('Tollgate', '100,000 tokens')?.samples, tollgate?.samples, rate),
      atLeast(0.9),
    ],
    [
      'The filter alone, against parse, delete and stringify',
      filter.map(({ streaming, parsing }) => streaming / parsing),
      atLeast(3),
    ],
    [
      'Peak memory in any workload, in MB',
      tollgate && [Math.max(...cases.filter((each) => each.contender === 'Tollgate').map((each) => each.megabytes))],
      atMost(150),
    ],
  ];
  const shown = (values) => (values.length > 1 ? withSpread(values, 2) : number(values[0]));
  return rows.map(([name, values, [target, isMet]]) => [
    name,
    target,
    values ? shown(values) : 'not run',
    values && isMet(median(values)) ? 'yes' : 'no',
  ]);
}

export function markdown(run) {
  const cpu = (samples, key) => (median(column(samples, key)) > 0 ? number(median(column(samples, key))) : '');
  const saturated = run.cases.map(({ workload, contender, samples, megabytes }) => [
    ...[workload, contender, withSpread(column(samples, 'rate'))],
    ...[cpu(samples, 'service'), cpu(samples, 'redis'), cpu(samples, 'envoy'), megabytes ? number(megabytes) : ''],
  ]);
  const paced = run.cases
    .filter((each) => each.paced)
    .map(({ contender, paced }) => [
      contender,
      withSpread(column(paced, 'p50'), 2),
      withSpread(column(paced, 'p99'), 2),
    ]);
  return [
    run.setting,
    table(['Measure', 'Target', 'Reached', 'Met'], targets(run)),
    table(['Workload', 'Contender', 'Requests a second', 'Service µs', 'Redis µs', 'Envoy µs', 'Peak MB'], saturated),
    table([`At ${number(run.fixedRate)} requests a second`, 'p50 ms', 'p99 ms'], paced),
    table(
      ['The filter alone, 100 KB', 'MB a second'],
      [
        ['Tollgate', withSpread(column(run.filter, 'streaming'))],
        ['JSON.parse, delete, JSON.stringify', withSpread(column(run.filter, 'parsing'))],
      ],
    ),
  ].join('\n\n');
}

export function chart({ cases }) {
  const bars = cases
    .filter(({ workload }) => workload === '1,000 tokens')
    .map(({ contender, samples }) => ({ contender, rates: column(samples, 'rate') }));
  const x = (rate) => Math.round(110 + (440 * rate) / Math.max(...bars.flatMap(({ rates }) => rates)));
  const rows = bars.map(({ contender, rates }, i) => {
    const [y, colour] = [48 + 34 * i, contender === 'Tollgate' ? '#2f6fde' : '#aab2bd'];
    return `<text x="100" y="${y + 16}" text-anchor="end">${contender}</text>
  <rect x="110" y="${y}" width="${x(median(rates)) - 110}" height="22" fill="${colour}"/>
  <path d="M${x(Math.min(...rates))} ${y + 11}H${x(Math.max(...rates))}" stroke="#111"/>
  <text x="${x(Math.max(...rates)) + 8}" y="${y + 16}">${number(median(rates))}</text>`;
  });
  const title = 'Requests a second behind one Envoy, 1,000 tokens: median and range';
  return `<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 640 ${56 + 34 * bars.length}" width="640" font-family="sans-serif" font-size="14">
  <title>${title}</title>
  <rect width="100%" height="100%" fill="#fff"/>
  <text x="16" y="28" font-weight="bold">${title}</text>
  ${rows.join('\n  ')}
</svg>
`;
}
