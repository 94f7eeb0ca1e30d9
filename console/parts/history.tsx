import { useState } from 'preact/hooks';
import { allPages, call, type Day, type Page, pathIn, type UsageRow } from '../api.ts';
import { daysAgo } from '../words.ts';
import { Chart } from './chart.tsx';
import { Action, Dialog } from './dialog.tsx';
import { Field, Form, type Values } from './form.tsx';
import { Card } from './layout.tsx';
import { Empty, Loaded, useLoad } from './load.tsx';

const PERIODS = [7, 30, 90, 365];

export interface Whose {
  app: string;
  account?: string | undefined;
  token?: string;
}

export async function daysOf({ app, account, token }: Whose, period: number): Promise<Day[]> {
  const from = daysAgo(period - 1);
  const rows = await (token
    ? call<Page<UsageRow>>('GET', pathIn(app, ['tokens', token, 'history'], { from })).then(({ data }) => data)
    : allPages<UsageRow>(app, ['usage'], { account, from }));
  const sums = new Map(Array.from({ length: period }, (_, i) => [daysAgo(period - 1 - i), 0]));
  for (const { day, requests } of rows) sums.set(day, (sums.get(day) ?? 0) + requests);
  return [...sums].map(([day, requests]) => ({ day, requests }));
}

export function History(whose: Whose) {
  const [period, setPeriod] = useState(30);
  const days = useLoad(JSON.stringify([whose, period]), () => daysOf(whose, period));
  const choice = (
    <div class="actions">
      <select
        aria-label="Period"
        value={period}
        onChange={({ currentTarget }) => setPeriod(Number(currentTarget.value))}
      >
        {PERIODS.map((each) => (
          <option key={each} value={each}>
            {each} days
          </option>
        ))}
      </select>
      <Download {...whose} />
    </div>
  );
  return (
    <Card title="Requests" aside={choice}>
      <Loaded load={days}>
        {(value) =>
          value.some(({ requests }) => requests > 0) ? (
            <Chart days={value} />
          ) : (
            <Empty>No requests in this period.</Empty>
          )
        }
      </Loaded>
      {whose.token && whose.account && <p class="hint">Since it has been in this account.</p>}
    </Card>
  );
}

export function Download({ app, account, token, isRevoked }: Whose & { isRevoked?: boolean }) {
  // A link, and not a fetch, so that a long file streams to the disk.
  async function download({ from, to }: Values): Promise<void> {
    const period = { from: from || undefined, to: to || undefined };
    // A download that fails does not say why, so the API is asked about the period first.
    await call(
      'GET',
      token && !isRevoked
        ? pathIn(app, ['tokens', token, 'history'], period)
        : pathIn(app, ['usage'], { ...period, account, limit: 1 }),
    );
    const href = pathIn(app, ['usage'], { ...period, account, token, format: 'csv' });
    Object.assign(document.createElement('a'), { href, download: `usage-${account ?? app}-${from}.csv` }).click();
  }
  return (
    <Action label="Download CSV" needs="viewer">
      {(close) => (
        <Dialog title="Download usage" onClose={close}>
          <Form submit="Download" onCancel={close} onSubmit={(values) => download(values).then(close)}>
            <p>A row for each token and UTC day, with its requests and units.</p>
            <div class="pair">
              <Field name="from" label="From" type="date" value={`${daysAgo(0).slice(0, 8)}01`} />
              <Field name="to" label="To" type="date" value={daysAgo(0)} />
            </div>
          </Form>
        </Dialog>
      )}
    </Action>
  );
}
