import { useState } from 'preact/hooks';
import { type Account, ApiError, call, pathIn, type Token } from '../api.ts';
import { rulesOf, TokenForm } from '../forms/token-form.tsx';
import { Action, Ask, NewSecret } from '../parts/dialog.tsx';
import { Field } from '../parts/form.tsx';
import { History } from '../parts/history.tsx';
import { Badge, Card, Facts, Heading, isRefused, Notices } from '../parts/layout.tsx';
import { Limits } from '../parts/limits.tsx';
import { Loaded, useLoad } from '../parts/load.tsx';
import { Rules } from '../parts/rules.tsx';
import { Timeline } from '../parts/timeline.tsx';
import { linkTo } from '../route.ts';
import { count, fromNow, fullName, moment, ownerOf, shortFingerprint, tokenName } from '../words.ts';
import { PlanRules } from './account.tsx';
import { RevokedToken } from './revoked-token.tsx';
import { lastUseOf, TokenBadges } from './tokens.tsx';

const GRACES = [
  ['24h', 'For a day'],
  ['1h', 'For an hour'],
  ['7d', 'For a week'],
  ['0', 'No longer: it has leaked'],
] as const;

export function TokenScreen({ app, id }: { app: string; id: string }) {
  const path = (...below: string[]) => pathIn(app, ['tokens', id, ...below]);
  const load = useLoad<Token>(pathIn(app, ['tokens', id], { with: 'activity' }));
  const [rotated, setRotated] = useState<Token & { secret: string }>();
  const post = (step: string) => () => call('POST', path(step)).then(load.reload);
  const revoke = () => call('DELETE', path()).then(load.reload);
  const closeSecret = () => {
    setRotated(undefined);
    load.reload();
  };

  function page(token: Token) {
    const { account, suspended, activity } = token;
    const [name, needs] = [fullName(token), account ? 'support' : 'admin'] as const;
    const inGrace = token.rotation?.previous.filter(({ until }) => until > Date.now() / 1000).at(-1);
    const detail = (
      <>
        {token.state === 'active' && !isRefused(token) && <Badge state="active" />} <TokenBadges token={token} />{' '}
        {shortFingerprint(token)}
        {account && (
          <>
            {' '}
            · of{' '}
            <a href={linkTo(app, 'accounts', account)}>
              <bdi>{ownerOf(token)}</bdi>
            </a>
          </>
        )}
        {token.state === 'suspended' && !suspended && ', which is suspended'}
      </>
    );
    const reset = (
      <Ask label="Reset" needs={needs} title={`Reset the limits of ${name}?`} onConfirm={post('reset')}>
        <p>The token's own limits start again from nothing. Those of an account stay as they are.</p>
      </Ask>
    );
    return (
      <>
        <Heading title={tokenName(token)} detail={detail}>
          <a class="button" href={linkTo(app, 'try', token.uuid.id)}>
            Try
          </a>
          <Action label="Edit">
            {(close) => <TokenForm app={app} token={token} onSaved={load.reload} onClose={close} />}
          </Action>
          {!token.principal && (
            <Ask
              label="Rotate"
              needs={needs}
              title={`Give ${name} a new secret?`}
              onConfirm={async ({ grace }) => setRotated(await call('POST', path('rotate'), { grace }))}
            >
              <p>Its rules, usage and history stay.</p>
              <Field name="grace" label="The old secret works" options={GRACES} />
            </Ask>
          )}
          <Ask
            label={suspended ? 'Resume' : 'Suspend'}
            needs={needs}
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
            <span>
              An older secret still works, until {moment(inGrace.until)}.{' '}
              {activity?.older_secret_used_at
                ? `It was last used at ${moment(activity.older_secret_used_at)}.`
                : 'Nobody has used it since the rotation.'}
            </span>
            <Ask
              label="End it now"
              needs={needs}
              title={`End the older secrets of ${name}?`}
              isDestructive
              onConfirm={post('end-grace')}
            >
              <p>Whoever still sends one is refused from the next request on.</p>
            </Ask>
          </div>
        )}
        <div class="pair top">
          <Timeline app={app} account={account} token={token.id} version={String(load.round)}>
            It is {token.state}.{' '}
            {!token.admin &&
              !token.role &&
              `It has made ${count(activity?.requests_in_30_days ?? 0, 'request')} in 30 days.`}
          </Timeline>
          <div class="stack">
            <Card title="Limits" aside={token.usage.some(({ per }) => !per) && reset}>
              <Limits usage={token.usage} isOfToken />
            </Card>
            <Card title="Facts and rules">
              <Facts
                rows={[
                  ['Workload', token.principal],
                  ['Secret', activity?.hint && <code>{activity.hint}…</code>],
                  ['Created', moment(token.created_at)],
                  [
                    'Last used',
                    activity?.last_used_at
                      ? `${moment(activity.last_used_at).replace(' 00:00 UTC', '')}, ${lastUseOf(token)}`
                      : lastUseOf(token),
                  ],
                  ['Expires', token.expires_at ? `${moment(token.expires_at)}, ${fromNow(token.expires_at)}` : 'Never'],
                ]}
              />
              <Rules
                lists={rulesOf(token)}
                ifNone={
                  token.role
                    ? 'It opens only this console and the admin API.'
                    : account
                      ? 'It has no rules of its own.'
                      : 'Nothing restricts it.'
                }
              />
              {account && <h3>From its plan</h3>}
              {account && <AccountRules app={app} id={account} />}
            </Card>
          </div>
        </div>
        <History app={app} account={account} token={token.uuid.id} />
      </>
    );
  }
  if (load.error instanceof ApiError && load.error.status === 404) return <RevokedToken app={app} id={id} />;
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
