import { useState } from 'preact/hooks';
import type { BillRow } from '../../src/core/billing/bill.ts';
import { pathIn } from '../api.ts';
import { Heading } from '../parts/layout.tsx';
import { Empty, Loaded, useLoad } from '../parts/load.tsx';
import { linkTo } from '../route.ts';
import { number, shortDay } from '../words.ts';

const MOST_ROWS = 200;

function periods(): (readonly [value: string, label: string])[] {
  const now = new Date();
  const months = Array.from({ length: 12 }, (_, i) => new Date(Date.UTC(now.getUTCFullYear(), now.getUTCMonth() - i)));
  const named = (month: Date) => month.toLocaleDateString('en', { month: 'long', year: 'numeric', timeZone: 'UTC' });
  return [
    ['last', 'Last period'],
    ['current', 'This period, so far'],
    ...months.map((month) => [month.toISOString().slice(0, 7), `Began in ${named(month)}`] as const),
  ];
}

export function Bills({ app }: { app: string }) {
  const [period, setPeriod] = useState('last');
  const load = useLoad<{ data: BillRow[] }>(pathIn(app, ['bill'], { period, limit: MOST_ROWS + 1 }));
  return (
    <>
      <Heading
        title="Bills"
        detail="Each account has its own periods, which start on its billing day. Invoice its plan, and what is over."
      >
        <select aria-label="Period" value={period} onChange={({ currentTarget }) => setPeriod(currentTarget.value)}>
          {periods().map(([value, label]) => (
            <option key={value} value={value}>
              {label}
            </option>
          ))}
        </select>
        {load.value && (
          <a
            class="button primary"
            href={pathIn(app, ['bill'], { period, format: 'csv' })}
            download={`bill-${app}-${period}.csv`}
          >
            Download CSV
          </a>
        )}
      </Heading>
      <div class="card">
        <Loaded load={load}>
          {({ data }) =>
            data.length === 0 ? <Empty>No account has a bill for this period.</Empty> : <Rows rows={data} />
          }
        </Loaded>
      </div>
    </>
  );
}

function Rows({ rows }: { rows: readonly BillRow[] }) {
  return (
    <>
      <table class="figures list">
        <thead>
          <tr>
            <th>Account</th>
            <th>Used</th>
            <th class="wide">Included</th>
            <th class="wide">By grants</th>
            <th>Over</th>
          </tr>
        </thead>
        <tbody>
          {rows.slice(0, MOST_ROWS).map((row) => (
            <tr key={JSON.stringify(row)}>
              <td>
                <a class="name" href={linkTo(row.app, 'accounts', row.account)}>
                  <bdi>{row.name ?? row.account}</bdi>
                </a>
                <span class="hint whole">
                  {row.meter} on {row.plan ?? 'no plan'}, {shortDay(row.from)} to {shortDay(row.to)}
                  {!row.final && ', not final'}
                </span>
              </td>
              <td>{number(row.used)}</td>
              <td class="wide">{row.included === null ? '–' : number(row.included)}</td>
              <td class="wide">{number(row.granted)}</td>
              <td>{row.over > 0 ? <strong>{number(row.over)}</strong> : 0}</td>
            </tr>
          ))}
        </tbody>
      </table>
      {rows.length > MOST_ROWS && <p class="notice">These are the first {MOST_ROWS} rows. The CSV has them all.</p>}
    </>
  );
}
