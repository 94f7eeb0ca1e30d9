import type { FunctionComponent } from 'preact';
import { useState } from 'preact/hooks';
import { call, type Session } from './api.ts';
import { Field, Form } from './parts/form.tsx';
import { Heading } from './parts/layout.tsx';
import { Outage } from './parts/outage.tsx';
import { linkTo, type Route } from './route.ts';
import { AccountScreen } from './screens/account.tsx';
import { Accounts } from './screens/accounts.tsx';
import { Bills } from './screens/bills.tsx';
import { Changes } from './screens/changes.tsx';
import { AllNearLimit, Overview } from './screens/overview.tsx';
import { PlanScreen, Plans } from './screens/plans.tsx';
import { TokenScreen } from './screens/token.tsx';
import { Tokens } from './screens/tokens.tsx';
import { Try } from './screens/try.tsx';

type Screen = FunctionComponent<{ app: string; id: string }>;

const SCREENS: { path: string; title?: string; all: Screen; one?: Screen }[] = [
  { path: '', title: 'Overview', all: Overview },
  { path: 'accounts', title: 'Accounts', all: Accounts, one: AccountScreen },
  { path: 'tokens', title: 'Tokens', all: Tokens, one: TokenScreen },
  { path: 'plans', title: 'Plans', all: Plans, one: PlanScreen },
  { path: 'bills', title: 'Bills', all: Bills },
  { path: 'changes', title: 'Changes', all: Changes },
  { path: 'near-limit', all: AllNearLimit },
  { path: 'try', title: 'Try', all: Try },
];

/** No app's id holds a star. */
const ANOTHER_APP = '*';
/** Where `tollgate up` puts its made-up data. */
const SAMPLES = 'tollgate-samples';

interface Props {
  session: Session;
  route: Route;
  isDown: boolean;
  onSignedOut(): void;
}

export function Shell({ session, route, isDown, onSignedOut }: Props) {
  const app = route.app || (session.apps[0] ?? ANOTHER_APP);
  const screen = SCREENS.find(({ path }) => path === route.screen) ?? SCREENS[0];
  const Shown = app === ANOTHER_APP ? OpenApp : ((route.id ? screen?.one : undefined) ?? screen?.all ?? Overview);
  const apps = [...new Set([...session.apps, app])].filter((each) => each !== ANOTHER_APP);
  const [trouble, setTrouble] = useState('');
  const signOut = () =>
    call('DELETE', 'session').then(onSignedOut, ({ status, message }) =>
      // Any answer has taken the cookie away.
      status ? onSignedOut() : setTrouble(`You are still signed in. ${message}`),
    );
  return (
    <>
      <header>
        <span class="brand">
          <img src="icon.svg" alt="" width={24} height={24} /> <span class="wide">Tollgate</span>
        </span>
        <select
          aria-label="App"
          value={app}
          onChange={({ currentTarget }) => location.assign(linkTo(currentTarget.value))}
        >
          {apps.map((each) => (
            <option key={each}>{each}</option>
          ))}
          {session.is_for_all_apps && <option value={ANOTHER_APP}>Another app…</option>}
        </select>
        <nav aria-label="Screens">
          {app !== ANOTHER_APP &&
            SCREENS.filter(({ title }) => title).map(({ path, title }) => (
              <a key={path} href={linkTo(app, path)} aria-current={path === screen?.path ? 'page' : undefined}>
                {title}
              </a>
            ))}
        </nav>
        <span class="who hint" title={session.name}>
          <bdi>{session.name}</bdi>
          {session.role !== 'admin' && ` (${session.role})`}
        </span>
        <button type="button" class="quiet" onClick={signOut}>
          Sign out
        </button>
      </header>
      <main class="stack">
        {isDown && <Outage session={session} />}
        {trouble && (
          <p class="notice warning" role="alert">
            {trouble}
          </p>
        )}
        {app === SAMPLES && (
          <p class="notice">
            These are made-up samples, which go when Tollgate stops. Your own requests show in the app demo.
          </p>
        )}
        <Shown key={`${linkTo(app, route.screen, route.id)}?${route.query}`} app={app} id={route.id} />
      </main>
    </>
  );
}

function OpenApp() {
  return (
    <div class="gate card stack">
      <Heading title="Open an app" detail="Plans, accounts and tokens each belong to one. It exists once it has any." />
      <Form submit="Open" onSubmit={async ({ app = '' }) => location.assign(linkTo(app.trim()))}>
        <Field
          name="app"
          label="The app's id"
          value="default"
          hint="Where the API's paths name no app, Tollgate uses default."
        />
      </Form>
    </div>
  );
}
