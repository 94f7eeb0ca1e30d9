import './styles/base.css';
import './styles/parts.css';
import './styles/lists.css';
import { render } from 'preact';
import { useEffect, useRef, useState } from 'preact/hooks';
import { call, isRefusal, REFUSED, type Session } from './api.ts';
import { Heading } from './parts/layout.tsx';
import { Loaded, useLoad } from './parts/load.tsx';
import { Outage } from './parts/outage.tsx';
import { useRoute } from './route.ts';
import { SignIn, SignInAgain } from './screens/sign-in.tsx';
import { Role, useOutage } from './session.ts';
import { Shell } from './shell.tsx';

/** So that an ended session, or a Redis that is down, shows on a page that nobody touches. */
const WATCH_MS = 15_000;

function Console() {
  const route = useRoute();
  const ticket = route.query.get('ticket');
  const [notice, setNotice] = useState<string>();

  const session = useLoad(ticket ?? '', async (): Promise<Session | null> => {
    if (ticket) {
      await call('POST', 'session', { ticket }).catch((error) =>
        isRefusal(error) ? setNotice(error.message) : Promise.reject(error),
      );
      location.replace(location.hash.replace(/\?.*/, ''));
    }
    return call<Session>('GET', 'session').catch((error) => (isRefusal(error) ? null : Promise.reject(error)));
  });
  useEffect(() => {
    addEventListener(REFUSED, session.reload);
    const watch = window.setTimeout(() => session.value !== null && session.reload(), WATCH_MS);
    return () => {
      removeEventListener(REFUSED, session.reload);
      clearTimeout(watch);
    };
  });
  // The page stays when its session ends, with whatever has been typed into it.
  const last = useRef<Session | undefined>(undefined);
  if (!session.isBusy) last.current = session.value ?? last.current;
  const isDown = useOutage();

  function changeUser(): void {
    setNotice(undefined);
    session.reload();
  }
  function leave(): void {
    last.current = undefined;
    changeUser();
  }
  if (last.current)
    return (
      <Role.Provider value={last.current.role}>
        <Shell session={last.current} route={route} isDown={isDown} onSignedOut={leave} />
        {session.value === null && <SignInAgain onSignedIn={changeUser} onLeave={leave} />}
      </Role.Provider>
    );
  if (session.value === null) return <SignIn notice={notice} onSignedIn={changeUser} />;
  return (
    <main class="gate stack">
      <Heading title="Console" />
      {isDown && <Outage session={undefined} />}
      <Loaded load={session}>{() => null}</Loaded>
    </main>
  );
}

render(<Console />, document.body);
