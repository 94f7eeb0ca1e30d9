import { pathIn, type Summary } from '../api.ts';
import { Chart } from '../parts/chart.tsx';
import { Download } from '../parts/history.tsx';
import { Card, Heading } from '../parts/layout.tsx';
import { Bar } from '../parts/limits.tsx';
import { Empty, Loaded, useLoad } from '../parts/load.tsx';
import { compact, fromNow, number, perWindow } from '../words.ts';
import { AccountLink } from './accounts.tsx';
import { TokenLink } from './tokens.tsx';

export function Overview({ app }: { app: string }) {
  const summary = useLoad<Summary>(pathIn(app, ['overview']));
  return (
    <>
      <Heading title="Overview">
        <Download app={app} />
      </Heading>
      <Loaded load={summary}>
        {({ days, busiest, near_limit, expiring }) => (
          <>
            <Card title="Requests">
              {days.some(({ requests }) => requests > 0) ? (
                <Chart days={days} />
              ) : (
                <Empty>No requests in the last 30 days. Each one that a token makes will show here.</Empty>
              )}
            </Card>
            <div class="pair top">
              <Busiest busiest={busiest} />
              <div class="stack">
                <NearLimit near_limit={near_limit} />
                <Expiring expiring={expiring} />
              </div>
            </div>
          </>
        )}
      </Loaded>
    </>
  );
}

function Busiest({ busiest }: Pick<Summary, 'busiest'>) {
  return (
    <Card title="Busiest accounts this month">
      {busiest.length === 0 && <Empty>No account has made a request this month.</Empty>}
      <ul class="rows">
        {busiest.map(({ account, requests }) => (
          <li key={account.id}>
            <AccountLink account={account} />
            <span class="amount">{number(requests)}</span>
            <progress value={requests} max={busiest[0]?.requests} aria-label="Against the busiest" />
          </li>
        ))}
      </ul>
    </Card>
  );
}

function NearLimit({ near_limit }: Pick<Summary, 'near_limit'>) {
  return (
    <Card title="Near a limit">
      {near_limit.length === 0 && <Empty>Nobody is in the last tenth of a quota.</Empty>}
      <ul class="rows">
        {near_limit.map(({ account, token, limit }) => (
          <li key={account?.id ?? token?.uuid.id}>
            {account ? <AccountLink account={account} /> : token && <TokenLink token={token} />}
            <span class="hint">
              {compact(limit.used)} of {compact(limit.limit)} {perWindow(limit.window)}
            </span>
            <Bar limit={limit} />
          </li>
        ))}
      </ul>
    </Card>
  );
}

function Expiring({ expiring }: Pick<Summary, 'expiring'>) {
  return (
    <Card title="About to expire">
      {expiring.length === 0 && <Empty>No token expires in the next two weeks.</Empty>}
      <ul class="rows">
        {expiring.map((token) => (
          <li key={token.uuid.id}>
            <TokenLink token={token} />
            <span class="hint">{fromNow(token.expires_at ?? 0)}</span>
          </li>
        ))}
      </ul>
    </Card>
  );
}
