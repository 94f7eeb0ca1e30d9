import type { Account } from '../api.ts';
import { AccountForm } from '../forms/account-form.tsx';
import { Action } from '../parts/dialog.tsx';
import { Badge, Heading } from '../parts/layout.tsx';
import { MainLimit } from '../parts/limits.tsx';
import { type Column, Listing } from '../parts/listing.tsx';
import { linkTo } from '../route.ts';

export function AccountLink({ account: { app, id, name } }: { account: Account }) {
  return (
    <a href={linkTo(app, 'accounts', id)}>
      <bdi>{name ?? id}</bdi>
    </a>
  );
}

const COLUMNS: Column<Account>[] = [
  {
    title: 'Account',
    cell: (account) => (
      <>
        <AccountLink account={account} /> {account.suspended && <Badge state="suspended" />}
      </>
    ),
  },
  { title: 'Id', isWide: true, cell: ({ id }) => <span class="hint">{id}</span> },
  { title: 'Plan', isWide: true, cell: ({ plan }) => plan },
  { title: 'Usage', cell: ({ usage }) => <MainLimit usage={usage} /> },
];

export function AccountList({ app, plan }: { app: string; plan?: string }) {
  const ifEmpty = plan
    ? 'No account is on this plan.'
    : 'No accounts yet. An account is a customer, whose tokens share one plan and one quota.';
  return (
    <Listing
      app={app}
      noun="account"
      filter={plan ? { plan } : {}}
      search="Search by name or id"
      columns={COLUMNS}
      ifEmpty={ifEmpty}
    />
  );
}

export function Accounts({ app }: { app: string }) {
  return (
    <>
      <Heading title="Accounts">
        <Action label="New account" look="primary">
          {(close) => (
            <AccountForm app={app} onClose={close} onSaved={({ id }) => location.assign(linkTo(app, 'accounts', id))} />
          )}
        </Action>
      </Heading>
      <div class="card stack">
        <AccountList app={app} />
      </div>
    </>
  );
}
