import './styles/base.css';
import './styles/parts.css';
import { render } from 'preact';
import { useEffect, useState } from 'preact/hooks';
import { ApiError, call, REFUSED, type Session } from './api.ts';
import { Heading } from './parts/layout.tsx';
import { Loaded, useLoad } from './parts/load.tsx';
import { useRoute } from './route.ts';
import { SignIn } from './screens/sign-in.tsx';
import { Shell } from './shell.tsx';

const isRefusal = (error: unknown): error is ApiError => error instanceof ApiError && [401, 403].includes(error.status);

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
    return () => removeEventListener(REFUSED, session.reload);
  });

  function changeUser(): void {
    setNotice(undefined);
    session.reload();
  }
  if (session.value) return <Shell session={session.value} route={route} onSignedOut={changeUser} />;
  if (session.value === null) return <SignIn notice={notice} onSignedIn={changeUser} />;
  return (
    <main class="gate stack">
      <Heading title="Console" />
      <Loaded load={session}>{() => null}</Loaded>
    </main>
  );
}

render(<Console />, document.body);
