import type { ComponentChildren } from 'preact';
import { useRef, useState } from 'preact/hooks';
import { type Page, pathIn } from '../api.ts';
import { count } from '../words.ts';
import { Empty, Loaded, useLoad } from './load.tsx';

const PAGE_SIZE = 25;
const TYPING_MS = 200;

/** A column that is `isWide` is left out on a phone. */
export interface Column<Item> {
  title: string;
  isWide?: boolean;
  cell(item: Item): ComponentChildren;
}

interface ListingProps<Item> {
  app: string;
  noun: 'account' | 'token' | 'plan';
  filter?: Record<string, string>;
  /** Its placeholder. Without it there is no search. */
  search?: string;
  columns: readonly Column<Item>[];
  ifEmpty: string;
}

/** Support staff paste the key that a customer sent them. It is looked up by its fingerprint, and goes into no URL. */
async function withoutSecret(typed: string): Promise<string> {
  const [secret] = /tg_[\w-]{8,}/.exec(typed) ?? [];
  if (!secret) return typed;
  // There is no hashing on plain HTTP, except on this machine.
  if (!isSecureContext) return 'a secret, which can be looked up only over HTTPS';
  const digest = new Uint8Array(await crypto.subtle.digest('SHA-256', new TextEncoder().encode(secret)));
  return `sha256:${[...digest].map((byte) => byte.toString(16).padStart(2, '0')).join('')}`;
}

export function Listing<Item>({ app, noun, filter, search, columns, ifEmpty }: ListingProps<Item>) {
  const [{ words, cursors }, setPlace] = useState({ words: '', cursors: [] as string[] });
  const typing = useRef<number | undefined>(undefined);
  const query = { ...filter, q: search && words, limit: PAGE_SIZE, after: cursors.at(-1) };
  const page = useLoad<Page<Item>>(pathIn(app, [`${noun}s`], query));

  function onInput({ currentTarget: { value } }: { currentTarget: HTMLInputElement }): void {
    clearTimeout(typing.current);
    typing.current = window.setTimeout(
      async () => setPlace({ words: await withoutSecret(value), cursors: [] }),
      TYPING_MS,
    );
  }
  const turn = (label: string, to: string[] | false) => (
    <button type="button" aria-disabled={!to} onClick={() => to && !page.isBusy && setPlace({ words, cursors: to })}>
      {label}
    </button>
  );
  const classOf = ({ isWide }: Column<Item>) => (isWide ? 'wide' : undefined);

  return (
    <>
      {search && (
        <input
          type="search"
          aria-label={`Search ${noun}s`}
          placeholder={search}
          autocomplete="off"
          maxLength={256}
          onInput={onInput}
        />
      )}
      <Loaded load={page}>
        {({ data, next, total }) => (
          <>
            {data.length === 0 ? (
              <Empty>{words ? `No ${noun} matches “${words}”.` : ifEmpty}</Empty>
            ) : (
              <table>
                <thead>
                  <tr>
                    {columns.map((column) => (
                      <th key={column.title} class={classOf(column)}>
                        {column.title}
                      </th>
                    ))}
                  </tr>
                </thead>
                <tbody>
                  {data.map((item) => (
                    <tr key={JSON.stringify(item)}>
                      {columns.map((column) => (
                        <td key={column.title} class={classOf(column)}>
                          {column.cell(item)}
                        </td>
                      ))}
                    </tr>
                  ))}
                </tbody>
              </table>
            )}
            <div class="actions">
              <span class="hint" role="status">
                {total ? count(total, noun) : ''}
              </span>
              {(next !== null || cursors.length > 0) && (
                <>
                  {turn('Previous', cursors.length > 0 && cursors.slice(0, -1))}
                  {turn('Next', next !== null && [...cursors, next])}
                </>
              )}
            </div>
          </>
        )}
      </Loaded>
    </>
  );
}
