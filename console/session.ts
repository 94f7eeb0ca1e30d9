import { createContext } from 'preact';
import { useContext, useEffect, useState } from 'preact/hooks';
import { OUTAGE, type Session } from './api.ts';

const ROLES = ['viewer', 'support', 'admin'] as const;

export const Role = createContext<Session['role']>('viewer');

/** It only hides what would be refused. The API decides. */
export const useMay = (needed: Session['role']) => ROLES.indexOf(useContext(Role)) >= ROLES.indexOf(needed);

export function useOutage(): boolean {
  const [isDown, setDown] = useState(false);
  useEffect(() => {
    const hear = (event: Event) => setDown((event as CustomEvent<boolean>).detail);
    addEventListener(OUTAGE, hear);
    return () => removeEventListener(OUTAGE, hear);
  }, []);
  return isDown;
}
