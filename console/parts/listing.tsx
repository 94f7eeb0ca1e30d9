import type { ComponentChildren } from 'preact';
import { useRef, useState } from 'preact/hooks';
import { type Page, pathIn } from '../api.ts';
import { current } from '../route.ts';
import { count } from '../words.ts';
import { Empty, Loaded, useLoad } from './load.tsx';

const PAGE_SIZE = 25;
const TYPING_MS = 200;
const [HINT_LENGTH, SECRET_LENGTH] = [7, 35];

/** A column that is `isWide` is left out on a phone. */
export interface Column<Item> {
  title: string;
  isWide?: boolean;
  cell(item: Item): ComponentChildren;
}

export interface Choice {
  name: string;
  label: string;
  options: readonly (readonly [value: string, label: string])[];
}

interface ListingProps<Item> {
  app: string;
  noun: 'account' | 'token' | 'plan';
  filter?: Record<string, string>;
  /** Its placeholder. Without it there is no search. */
  search?: string;
  /** Menus for the order and for filters. The address may hold their first values. */
  choices?: readonly Choice[];
  columns: readonly Column<Item>[];
  ifEmpty: string;
}

/** Support staff paste the key that a customer sent them. It is looked up by its fingerprint, and goes into no URL. */
async function withoutSecret(typed: string): Promise<string> {
  const [secret] = /tg_[\w-]{5,}/.exec(typed) ?? [];
  if (!secret) return typed;
  if (secret.length < SECRET_LENGTH) return secret.slice(0, HINT_LENGTH);
  // There is no hashing on plain HTTP, except on this machine.
  if (!isSecureContext) return 'a secret, which can be looked up only over HTTPS';
  const digest = new Uint8Array(await crypto.subtle.digest('SHA-256', new TextEncoder().encode(secret)));
  return `sha256:${[...digest].map((byte) => byte.toString(16).padStart(2, '0')).join('')}`;
}

/** `onWords` hears what has been typed, once the typing pauses. */
export function SearchBox({ label, hint, onWords }: { label: string; hint: string; onWords(words: string): void }) {
  const typing = useRef<number | undefined>(undefined);
  function onInput({ currentTarget: { value } }: { currentTarget: HTMLInputElement }): void {
    clearTimeout(typing.current);
    typing.current = window.setTimeout(async () => onWords(await withoutSecret(value)), TYPING_MS);
  }
  return (
    <input type="search" aria-label={label} placeholder={hint} autocomplete="off" maxLength={256} onInput={onInput} />
  );
}

export function Listing<Item>({ app, noun, filter, search, choices = [], columns, ifEmpty }: ListingProps<Item>) {
  const [{ words, cursors }, setPlace] = useState({ words: '', cursors: [] as string[] });
  const [chosen, setChosen] = useState(() =>
    Object.fromEntries(choices.map(({ name }) => [name, current().query.get(name) || undefined])),
  );
  const query = { ...filter, ...chosen, q: search && words, limit: PAGE_SIZE, after: cursors.at(-1) };
  const page = useLoad<Page<Item>>(
    pathIn(app, [`${noun}s`], { ...query, with: noun === 'plan' ? undefined : 'activity' }),
  );
  const isFiltered = Object.entries(chosen).some(([name, value]) => name !== 'sort' && value);

  function menu({ name, label, options }: Choice) {
    function choose(value: string): void {
      setChosen({ ...chosen, [name]: value || undefined });
      setPlace({ words, cursors: [] });
    }
    return (
      <select
        key={name}
        aria-label={label}
        value={chosen[name] ?? ''}
        onChange={({ currentTarget }) => choose(currentTarget.value)}
      >
        {options.map(([value, text]) => (
          <option key={value} value={value}>
            {text}
          </option>
        ))}
      </select>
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
        <div class="tools">
          <SearchBox
            label={`Search ${noun}s`}
            hint={search}
            onWords={(typed) => setPlace({ words: typed, cursors: [] })}
          />
          {choices.map(menu)}
        </div>
      )}
      <Loaded load={page}>
        {({ data, next, total }) => (
          <>
            {data.length === 0 ? (
              <Empty>
                {words ? `No ${noun} matches “${words}”.` : isFiltered ? `No ${noun} fits these choices.` : ifEmpty}
              </Empty>
            ) : (
              <table class="list">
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
