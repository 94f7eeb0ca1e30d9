// The address bar, as in #/shop/accounts/acme. A search stays out of it, since people paste secrets into searches.
import { useEffect, useState } from 'preact/hooks';

export function current() {
  const [path = '', query] = location.hash.slice(2).split('?');
  const decoded = (part: string) => new URLSearchParams(`_=${part}`).get('_') ?? '';
  const [app = '', screen = '', id = ''] = path.split('/').map(decoded);
  return { app, screen, id, query: new URLSearchParams(query) };
}

export type Route = ReturnType<typeof current>;

export const linkTo = (...segments: string[]) => `#/${segments.map(encodeURIComponent).join('/')}`;

export function useRoute(): Route {
  const [route, setRoute] = useState(current);
  useEffect(() => {
    const follow = () => setRoute(current());
    addEventListener('hashchange', follow);
    follow();
    return () => removeEventListener('hashchange', follow);
  }, []);
  return route;
}
