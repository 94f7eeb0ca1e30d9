import { type ComponentChildren, createContext } from 'preact';
import { useContext, useEffect, useId, useRef, useState } from 'preact/hooks';
import { ApiError, type Problem } from '../api.ts';

/** What each field holds, by its name, which is the API's path for it. */
export type Values = Record<string, string>;

export const linesOf = (text = '') =>
  text
    .split('\n')
    .map((line) => line.trim())
    .filter(Boolean);

/** Only what was changed, so that an edit undoes nobody else's. */
export function changed(values: Values, before: Values): [name: string, typed: string][] {
  return Object.entries(values).filter(([name, typed]) => typed.trim() !== (before[name] ?? ''));
}

const Problems = createContext<readonly Problem[]>([]);

interface FormProps {
  submit: string;
  isDestructive?: boolean | undefined;
  onSubmit(values: Values): Promise<unknown>;
  onCancel?: (() => void) | undefined;
  children?: ComponentChildren;
}

/** It checks nothing itself. The API's problems appear beside their fields, and any others above the button. */
export function Form({ submit, isDestructive, onSubmit, onCancel, children }: FormProps) {
  const form = useRef<HTMLFormElement>(null);
  const [problems, setProblems] = useState<readonly Problem[]>([]);
  const [isBusy, setBusy] = useState(false);
  const hasField = ({ field }: Problem) => field !== null && form.current?.elements.namedItem(field);

  useEffect(() => {
    const invalid = form.current?.querySelector<HTMLElement>('[aria-invalid=true]');
    invalid?.closest('details')?.setAttribute('open', '');
    invalid?.focus();
  }, [problems]);

  async function send(event: Event): Promise<void> {
    event.preventDefault();
    if (isBusy || !form.current) return;
    setBusy(true);
    try {
      await onSubmit(Object.fromEntries(new FormData(form.current)) as Values);
      setProblems([]);
    } catch (error) {
      const listed = error instanceof ApiError ? error.problems : [];
      setProblems(listed.length > 0 ? listed : [{ field: null, message: (error as Error).message }]);
    }
    setBusy(false);
  }

  return (
    <form ref={form} onSubmit={send} class="stack" aria-busy={isBusy}>
      <Problems.Provider value={problems}>{children}</Problems.Provider>
      {problems
        .filter((each) => !hasField(each))
        .map(({ field, message }) => (
          <p key={message} class="problem" role="alert">
            {field ? `${field}: ${message}` : message}
          </p>
        ))}
      <div class="actions">
        {onCancel && (
          <button type="button" disabled={isBusy} onClick={onCancel}>
            Cancel
          </button>
        )}
        <button type="submit" class={isDestructive ? 'danger' : 'primary'} aria-disabled={isBusy}>
          {isBusy ? 'Working…' : submit}
        </button>
      </div>
    </form>
  );
}

interface FieldProps {
  name: string;
  label: string;
  hint?: string | undefined;
  value?: string | number | undefined;
  placeholder?: string | undefined;
  type?: 'text' | 'password' | 'date';
  /** Makes it a text area. */
  rows?: number;
  /** Makes it a choice. */
  options?: readonly (readonly [value: string, label: string])[];
  onChoose?: (value: string) => void;
}

export const useProblems = (name: string) => useContext(Problems).filter(({ field }) => field === name);

export function Notes({ id, problems, hint }: { id: string; problems: readonly Problem[]; hint: string | undefined }) {
  return (
    <div id={id}>
      {problems.map(({ message }) => (
        <p key={message} class="problem" role="alert">
          {message}
        </p>
      ))}
      {hint && <p class="hint">{hint}</p>}
    </div>
  );
}

export function Field(props: FieldProps) {
  const { name, label, hint, value = '', placeholder, type = 'text', rows, options, onChoose } = props;
  const id = useId();
  const problems = useProblems(name);
  const shared = { id, name, 'aria-invalid': problems.length > 0, 'aria-describedby': `${id}-notes` };
  const typed = {
    ...shared,
    placeholder,
    defaultValue: String(value),
    spellcheck: false,
    autocapitalize: 'off',
    autocomplete: 'off',
  } as const;
  return (
    <div class="field">
      <label for={id}>{label}</label>
      {options ? (
        <select {...shared} onChange={({ currentTarget }) => onChoose?.(currentTarget.value)}>
          {options.map(([each, text]) => (
            <option key={each} value={each} selected={each === value}>
              {text}
            </option>
          ))}
        </select>
      ) : rows ? (
        <textarea {...typed} rows={rows} />
      ) : (
        <input {...typed} type={type as 'text'} />
      )}
      <Notes id={`${id}-notes`} problems={problems} hint={hint} />
    </div>
  );
}
