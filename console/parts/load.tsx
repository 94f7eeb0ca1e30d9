import type { ComponentChildren } from 'preact';
import { useEffect, useState } from 'preact/hooks';
import { call } from '../api.ts';

export interface Load<Value> {
  value: Value | undefined;
  error: Error | undefined;
  isBusy: boolean;
  /** It rises with each reload. */
  round: number;
  reload(): void;
}

/** Loads again when `key` changes. The last value stays meanwhile, so that nothing jumps. */
export function useLoad<Value>(key: string, load: () => Promise<Value> = () => call('GET', key)): Load<Value> {
  const [round, setRound] = useState(0);
  const [result, setResult] = useState<{ of: string; value?: Value; error?: Error }>({ of: '' });
  const wanted = `${round} ${key}`;
  useEffect(() => {
    let isWanted = true;
    load().then(
      (value) => isWanted && setResult({ of: wanted, value }),
      (error: Error) => isWanted && setResult({ of: wanted, error }),
    );
    return () => {
      isWanted = false;
    };
  }, [wanted]);
  const isBusy = result.of !== wanted;
  return {
    value: result.value,
    error: isBusy ? undefined : result.error,
    isBusy,
    round,
    reload: () => setRound((last) => last + 1),
  };
}

export function Loaded<Value>({ load, children }: { load: Load<Value>; children(value: Value): ComponentChildren }) {
  if (load.error) {
    return (
      <div class="state failed" role="alert">
        <p>{load.error.message}</p>
        <button type="button" onClick={load.reload}>
          Try again
        </button>
      </div>
    );
  }
  if (load.value === undefined)
    return (
      <div class="state loading" role="status">
        Loading…
      </div>
    );
  return (
    <div class="stack" aria-busy={load.isBusy}>
      {children(load.value)}
    </div>
  );
}

export const Empty = ({ children }: { children: ComponentChildren }) => <p class="state">{children}</p>;
