import type { ComponentChildren } from 'preact';
import { useEffect, useRef } from 'preact/hooks';
import type { RefusalGist } from '../../src/manage/activity.ts';

interface Titled {
  title: string;
  children?: ComponentChildren;
}

/** It takes the focus, so that a keyboard or a screen reader starts each screen at its top. */
export function Heading({ title, detail, children }: Titled & { detail?: ComponentChildren }) {
  const heading = useRef<HTMLHeadingElement>(null);
  useEffect(() => heading.current?.focus(), []);
  useEffect(() => {
    document.title = `${title} · Tollgate`;
  }, [title]);
  return (
    <div class="heading">
      <div>
        <h1 ref={heading} tabIndex={-1}>
          {title}
        </h1>
        {detail && <p class="detail">{detail}</p>}
      </div>
      <div class="actions">{children}</div>
    </div>
  );
}

export function Card({ title, aside, children }: Titled & { aside?: ComponentChildren }) {
  return (
    <section class="card" aria-label={title}>
      <div class="card-top">
        <h2>{title}</h2>
        {aside}
      </div>
      {children}
    </section>
  );
}

export const Badge = ({ state }: { state: string }) => <span class={`badge ${state}`}>{state}</span>;

/** Whether a token or an account has been refused in the last day. */
export const isRefused = ({ activity }: { activity?: RefusalGist | undefined }) =>
  (activity?.last_refusal?.at ?? 0) > Date.now() / 1000 - 86_400;

/** Pairs without a value are left out. */
export function Facts({ rows }: { rows: readonly (readonly [label: string, value: ComponentChildren])[] }) {
  return (
    <dl class="facts">
      {rows
        .filter(([, value]) => value)
        .map(([label, value]) => (
          <div key={label}>
            <dt>{label}</dt>
            <dd>{value}</dd>
          </div>
        ))}
    </dl>
  );
}

/** What the API thinks may surprise whoever relies on these rules. */
export function Notices({ list = [] }: { list: readonly string[] | undefined }) {
  return (
    <>
      {list.map((notice) => (
        <p key={notice} class="notice warning">
          {notice}
        </p>
      ))}
    </>
  );
}
