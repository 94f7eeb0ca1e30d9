import type { BillRow } from '../../src/core/billing/bill.ts';
import { pathIn } from '../api.ts';
import { number, shortDay } from '../words.ts';
import { Card } from './layout.tsx';
import { Empty, Loaded, useLoad } from './load.tsx';

const PERIODS = {
  current: { title: 'This period', ifEmpty: 'Its first period has not begun.' },
  last: { title: 'Last bill', ifEmpty: 'It has no bill yet, since its first period has not ended.' },
};

interface Props {
  app: string;
  account: string;
  period: keyof typeof PERIODS;
}

export function Bill({ app, account, period }: Props) {
  const load = useLoad<{ data: BillRow[] }>(pathIn(app, ['bill'], { account, period }));
  const partOf = ({ from, to, plan, account_created_at }: BillRow) => [from, to, plan, account_created_at].join();
  return (
    <Card title={PERIODS[period].title}>
      <Loaded load={load}>
        {({ data }) =>
          data.length === 0 ? (
            <Empty>{PERIODS[period].ifEmpty}</Empty>
          ) : (
            [...new Set(data.map(partOf))].map((part) => (
              <Part key={part} rows={data.filter((row) => partOf(row) === part)} />
            ))
          )
        }
      </Loaded>
    </Card>
  );
}

/** The days under one plan. */
function Part({ rows }: { rows: readonly BillRow[] }) {
  const [{ from, to, plan }] = rows as [BillRow];
  return (
    <table class="figures">
      <caption>
        {shortDay(from)} to {shortDay(to)}
        {plan && `, on ${plan}`}
      </caption>
      <thead>
        <tr>
          {['Meter', 'Used', 'Included', 'By grants', 'Over'].map((title) => (
            <th key={title} class={title === 'By grants' ? 'wide' : undefined}>
              {title}
            </th>
          ))}
        </tr>
      </thead>
      <tbody>
        {rows.map(({ meter, used, included, granted, over }) => (
          <tr key={meter}>
            <td>{meter}</td>
            <td>{number(used)}</td>
            <td>{included === null ? '–' : number(included)}</td>
            <td class="wide">{number(granted)}</td>
            <td>{over > 0 ? <strong>{number(over)}</strong> : 0}</td>
          </tr>
        ))}
      </tbody>
    </table>
  );
}
