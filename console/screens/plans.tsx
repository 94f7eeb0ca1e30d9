import { call, type Plan, pathIn } from '../api.ts';
import { AccountsOn, PlanForm } from '../forms/plan-form.tsx';
import { BillingFacts } from '../parts/billing-terms.tsx';
import { ChangeList } from '../parts/changes.tsx';
import { Action, Ask } from '../parts/dialog.tsx';
import { Card, Heading, Notices } from '../parts/layout.tsx';
import { type Column, Listing } from '../parts/listing.tsx';
import { Loaded, useLoad } from '../parts/load.tsx';
import { limitsInWords, Rules } from '../parts/rules.tsx';
import { linkTo } from '../route.ts';
import { AccountList } from './accounts.tsx';

const COLUMNS: Column<Plan>[] = [
  {
    title: 'Plan',
    cell: ({ app, id }) => (
      <a class="name" href={linkTo(app, 'plans', id)}>
        {id}
      </a>
    ),
  },
  {
    title: 'Limits',
    isWide: true,
    cell: ({ requests_limit }) => limitsInWords(requests_limit) || <span class="hint">No limit</span>,
  },
  { title: 'In use by', cell: ({ app, id }) => <AccountsOn app={app} plan={id} /> },
];

export function Plans({ app }: { app: string }) {
  return (
    <>
      <Heading title="Plans">
        <Action label="New plan" look="primary">
          {(close) => (
            <PlanForm app={app} onClose={close} onSaved={({ id }) => location.assign(linkTo(app, 'plans', id))} />
          )}
        </Action>
      </Heading>
      <div class="card stack">
        <Listing
          app={app}
          noun="plan"
          search="Search by id"
          columns={COLUMNS}
          ifEmpty="No plans yet. A plan is the limits and rules that many accounts share."
        />
      </div>
    </>
  );
}

export function PlanScreen({ app, id }: { app: string; id: string }) {
  const path = pathIn(app, ['plans', id]);
  const load = useLoad<Plan>(path);
  const remove = () => call('DELETE', path).then(() => location.assign(linkTo(app, 'plans')));
  return (
    <Loaded load={load}>
      {(plan) => (
        <>
          <Heading
            title={id}
            detail="Its limits are counted for each account, and its other rules hold for each token."
          >
            <Action label="Edit">
              {(close) => <PlanForm app={app} plan={plan} onSaved={load.reload} onClose={close} />}
            </Action>
            <Ask label="Delete" title={`Delete the plan ${id}?`} isDestructive onConfirm={remove}>
              <p>Its rules are lost for good. No account may be on it.</p>
            </Ask>
          </Heading>
          <Notices list={plan.notices} />
          {!plan.finished && <p class="notice">Its last change has not reached every account. Save it again.</p>}
          <Card title="Rules">
            <Rules lists={plan} ifNone="This plan restricts nothing." />
            <BillingFacts terms={plan} />
          </Card>
          <Card title="Changes">
            <ChangeList key={plan.etag} app={app} filter={{ plan: id }} />
          </Card>
          <Card title="Accounts">
            <AccountList key={JSON.stringify(plan)} app={app} plan={id} />
          </Card>
        </>
      )}
    </Loaded>
  );
}
