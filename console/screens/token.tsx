import { useState } from 'preact/hooks';
import { type Account, call, pathIn, type Token } from '../api.ts';
import { rulesOf, TokenForm } from '../forms/token-form.tsx';
import { Action, Ask, NewSecret } from '../parts/dialog.tsx';
import { Field } from '../parts/form.tsx';
import { History } from '../parts/history.tsx';
import { Badge, Card, Facts, Heading, Notices } from '../parts/layout.tsx';
import { Limits } from '../parts/limits.tsx';
import { Loaded, useLoad } from '../parts/load.tsx';
import { Rules } from '../parts/rules.tsx';
import { linkTo } from '../route.ts';
import { fromNow, moment, shortFingerprint, tokenName } from '../words.ts';
import { PlanRules } from './account.tsx';

const GRACES = [
  ['24h', 'For a day'],
  ['1h', 'For an hour'],
  ['7d', 'For a week'],
  ['0', 'No longer: it has leaked'],
] as const;

export function TokenScreen({ app, id }: { app: string; id: string }) {
  const path = (...below: string[]) => pathIn(app, ['tokens', id, ...below]);
  const load = useLoad<Token>(path());
  const [rotated, setRotated] = useState<Token & { secret: string }>();
  const post = (step: string) => () => call('POST', path(step)).then(load.reload);
  const revoke = () => call('DELETE', path()).then(() => location.assign(linkTo(app, 'tokens')));
  const closeSecret = () => {
    setRotated(undefined);
    load.reload();
  };

  function page(token: Token) {
    const { account, suspended } = token;
    const name = tokenName(token);
    const inGrace = token.rotation?.previous.filter(({ until }) => until > Date.now() / 1000).at(-1);
    const detail = (
      <>
        <Badge state={token.state} /> {token.admin && <Badge state="admin" />} {shortFingerprint(token)}
        {account && (
          <>
            {' '}
            · of <a href={linkTo(app, 'accounts', account)}>{account}</a>
          </>
        )}
        {token.state === 'suspended' && !suspended && ', which is suspended'}
      </>
    );
    return (
      <>
        <Heading title={name} detail={detail}>
          <a class="button" href={linkTo(app, 'try', token.uuid.id)}>
            Try
          </a>
          <Action label="Edit">
            {(close) => <TokenForm app={app} token={token} onSaved={load.reload} onClose={close} />}
          </Action>
          {!token.principal && (
            <Ask
              label="Rotate"
              title={`Give ${name} a new secret?`}
              onConfirm={async ({ grace }) => setRotated(await call('POST', path('rotate'), { grace }))}
            >
              <p>Its rules, usage and history stay.</p>
              <Field name="grace" label="The old secret works" options={GRACES} />
            </Ask>
          )}
          <Ask
            label={suspended ? 'Resume' : 'Suspend'}
            title={`${suspended ? 'Resume' : 'Suspend'} ${name}?`}
            onConfirm={post(suspended ? 'resume' : 'suspend')}
          >
            <p>
              {suspended ? 'It works again at once.' : 'It is refused from the next request on, until you resume it.'}
            </p>
          </Ask>
          <Ask label="Revoke" title={`Revoke ${name}?`} isDestructive onConfirm={revoke}>
            <p>
              Every secret of <strong>{shortFingerprint(token)}</strong> stops working at once, for good. Its history
              stays.
            </p>
          </Ask>
        </Heading>
        <Notices list={token.notices} />
        {inGrace && (
          <div class="notice actions">
            <span>An older secret still works, until {moment(inGrace.until)}.</span>
            <Ask
              label="End it now"
              title={`End the older secrets of ${name}?`}
              isDestructive
              onConfirm={post('end-grace')}
            >
              <p>Whoever still sends one is refused from the next request on.</p>
            </Ask>
          </div>
        )}
        <div class="pair">
          <Card title="Limits">
            <Limits usage={token.usage} isOfToken />
          </Card>
          <Card title="Rules">
            <Facts
              rows={[
                ['Workload', token.principal],
                ['Expires', token.expires_at ? `${moment(token.expires_at)}, ${fromNow(token.expires_at)}` : 'Never'],
              ]}
            />
            <Rules lists={rulesOf(token)} ifNone={account ? 'It has no rules of its own.' : 'Nothing restricts it.'} />
            {account && <h3>From its plan</h3>}
            {account && <AccountRules app={app} id={account} />}
          </Card>
        </div>
        <History app={app} account={account} token={token.uuid.id} />
      </>
    );
  }
  return (
    <>
      <Loaded load={load}>{page}</Loaded>
      {rotated && <NewSecret secret={rotated.secret} onClose={closeSecret} />}
    </>
  );
}

function AccountRules({ app, id }: { app: string; id: string }) {
  const load = useLoad<Account>(pathIn(app, ['accounts', id]));
  return (
    <Loaded load={load}>
      {({ plan, requests_limit }) => <PlanRules app={app} plan={plan} ownLimits={requests_limit} />}
    </Loaded>
  );
}
