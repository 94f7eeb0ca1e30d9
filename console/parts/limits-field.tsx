import { useId, useState } from 'preact/hooks';
import { parseLimit, spelledLimit, UNIT_NAMES } from '../../src/core/token/limit.ts';
import { perWindow } from '../words.ts';
import { Notes, useProblems } from './form.tsx';

/** Stands for an empty list, where no list at all means the plan's. */
export const NONE = 'none';

interface Row {
  key: number;
  amount: string;
  window: string;
  meter: string;
  /** As it is stored, until it is edited. */
  rule?: string | undefined;
}

function rowOf(rule: string, key: number): Row {
  const { max, unit, meter = '' } = parseLimit(rule);
  return { key, amount: String(max), window: UNIT_NAMES[unit], meter, rule: spelledLimit(rule) };
}

function ruleOf({ amount, window, meter, rule }: Row): string {
  const digits = amount.trim().replace(/[, ](?=\d{3}(\D|$))/g, '');
  return rule ?? `${meter.trim() && `${meter.trim()}:`}${digits}${window === 'lifetime' ? '' : `/${window}`}`;
}

interface Props {
  name: string;
  label: string;
  noun: 'a limit' | 'an allowance';
  rules: readonly string[] | undefined;
  hint: string;
  hasMeters?: boolean;
  /** For an account, which has its plan's unless it says otherwise: what it means to have none. */
  ifNone?: string | undefined;
}

/** The form gets one value, with a rule on each line. */
export function LimitsField({ name, label, noun, rules, hint, hasMeters = true, ifNone }: Props) {
  const [rows, setRows] = useState(() => (rules ?? []).map(rowOf));
  const [otherwise, setOtherwise] = useState(ifNone && rules?.length === 0 ? NONE : '');
  const [id, problems] = [useId(), useProblems(name)];
  const windows = noun === 'a limit' ? Object.values(UNIT_NAMES) : (['month'] as const);
  const add = () => setRows([...rows, { key: (rows.at(-1)?.key ?? 0) + 1, amount: '', window: 'month', meter: '' }]);

  function fields(row: Row, i: number) {
    const part = (key: 'amount' | 'window' | 'meter') => ({
      'aria-label': `${label}, ${key} ${i + 1}`,
      value: row[key],
      onInput: ({ currentTarget: { value } }: { currentTarget: { value: string } }) =>
        setRows(rows.with(i, { ...row, [key]: value, rule: undefined })),
    });
    return (
      <div class="limit" key={row.key}>
        <input
          {...part('amount')}
          required
          pattern=" *\d[\d, ]*[kKM]? *"
          title="A whole number, such as 10000"
          inputMode="numeric"
          placeholder="How many"
          autocomplete="off"
          aria-invalid={problems.length > 0}
          aria-describedby={id}
        />
        <select {...part('window')}>
          {windows.map((window) => (
            <option key={window} value={window}>
              {perWindow(window)}
            </option>
          ))}
        </select>
        {hasMeters && (
          <input {...part('meter')} class="meter" placeholder="on all routes" autocapitalize="off" autocomplete="off" />
        )}
        <button
          type="button"
          class="quiet"
          aria-label={`${label}, remove ${i + 1}`}
          onClick={() => setRows(rows.toSpliced(i, 1))}
        >
          ✕
        </button>
      </div>
    );
  }
  return (
    <fieldset class="field">
      <legend>{label}</legend>
      <input type="hidden" name={name} value={rows.map(ruleOf).join('\n') || otherwise} />
      {rows.map(fields)}
      <div class="limit">
        {ifNone && rows.length === 0 && (
          <select
            aria-label={label}
            value={otherwise}
            onInput={({ currentTarget }) => setOtherwise(currentTarget.value)}
          >
            <option value="">As on its plan</option>
            <option value={NONE}>{ifNone}</option>
          </select>
        )}
        <button type="button" onClick={add}>
          Add {noun}
        </button>
      </div>
      <Notes id={id} problems={problems} hint={hint} />
    </fieldset>
  );
}
