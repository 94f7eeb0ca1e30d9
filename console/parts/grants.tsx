import { useMemo } from 'preact/hooks';
import { type Account, call, type Grant, pathIn } from '../api.ts';
import { moment, number } from '../words.ts';
import { Action, Ask, Dialog } from './dialog.tsx';
import { Field, Form, type Values } from './form.tsx';
import { Card } from './layout.tsx';
import { Empty, Loaded, useLoad } from './load.tsx';

interface Props {
  account: Account;
  onChange(): void;
}

const pathOf = ({ app, id }: Account, ...below: string[]) => pathIn(app, ['accounts', id, 'grants', ...below]);

export function Grants({ account, onChange }: Props) {
  const load = useLoad<{ data: Grant[] }>(pathOf(account));
  function changed(): void {
    load.reload();
    onChange();
  }
  const make = (
    <Action label="Grant more" needs="support">
      {(close) => <GrantForm account={account} onChange={changed} onClose={close} />}
    </Action>
  );
  const row = (grant: Grant) => (
    <li key={grant.id}>
      <span>
        <strong>{number(grant.used)}</strong> of {number(grant.amount)} {grant.meter} used
        <span class="hint">
          {' '}
          · {endOf(grant)}
          {grant.note && ` · ${grant.note}`}
        </span>
      </span>
      {grant.state === 'active' && (
        <Ask
          label="Revoke"
          needs="support"
          title={`Revoke the grant of ${number(grant.amount)} ${grant.meter}?`}
          isDestructive
          onConfirm={() => call('DELETE', pathOf(account, grant.id)).then(changed)}
        >
          <p>What it has paid for stays paid. The other {number(grant.remaining)} are lost.</p>
        </Ask>
      )}
    </li>
  );
  return (
    <Card title="Grants" aside={make}>
      <Loaded load={load}>
        {({ data }) =>
          data.length === 0 ? (
            <Empty>It has no grants. A grant pays for requests once its allowance or its limit is spent.</Empty>
          ) : (
            <ul class="rows">{data.toSorted((a, b) => b.created_at - a.created_at).map(row)}</ul>
          )
        }
      </Loaded>
    </Card>
  );
}

function endOf({ state, expires_at }: Grant): string {
  if (state === 'spent') return 'spent';
  return expires_at === null ? 'never lapses' : `${state === 'lapsed' ? 'lapsed' : 'lapses'} ${moment(expires_at)}`;
}

function GrantForm({ account, onChange, onClose }: Props & { onClose(): void }) {
  // One form makes one grant, also if an answer is lost and it is sent again.
  const key = useMemo(() => crypto.getRandomValues(new Uint32Array(4)).join('-'), []);
  const meters = [...new Set([...account.usage, ...(account.allowances ?? [])].map(({ meter = 'units' }) => meter))];
  async function save(values: Values): Promise<void> {
    const body = Object.fromEntries(Object.entries(values).filter(([, typed]) => typed.trim() !== ''));
    await call('POST', pathOf(account), body, { 'idempotency-key': key });
    onChange();
    onClose();
  }
  return (
    <Dialog title={`Grant more to ${account.name ?? account.id}`} onClose={onClose}>
      <Form submit="Grant" onSubmit={save} onCancel={onClose}>
        {meters.length === 0 && (
          <p class="notice">This account has no limit or allowance, so a grant pays for nothing until it has one.</p>
        )}
        <div class="pair">
          <Field name="amount" label="Amount" hint="As in 10000 or 10K." />
          <Field
            name="meter"
            label="Meter"
            options={(meters.length > 0 ? meters : ['units']).map((meter) => [meter, meter])}
          />
          <Field
            name="expires"
            label="Last day"
            placeholder="The end of this period"
            hint="A date such as 2027-03-31, or never."
          />
          <Field name="note" label="Note" hint="Why it is given." />
        </div>
      </Form>
    </Dialog>
  );
}
