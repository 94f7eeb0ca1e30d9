import type { Account, Limit } from '../api.ts';
import { compact, fromNow, number, ofLimit } from '../words.ts';
import { Empty } from './load.tsx';

const shareOf = ({ used, remaining }: Limit) => (remaining === 0 ? 1 : used / (used + remaining));

/** What grants add to a limit. */
const creditOf = ({ used, limit, remaining }: Limit) => remaining - Math.max(0, limit - used);

export function Bar({ limit }: { limit: Limit }) {
  const share = shareOf(limit);
  const look = share === 1 ? 'spent' : share > 0.9 ? 'near' : '';
  return (
    <progress
      class={look}
      value={share}
      aria-label={`Used of the limit ${limit.meter ? 'of ' : ''}${ofLimit(limit)}`}
    />
  );
}

export function Limits({ usage, isOfToken }: { usage: readonly Limit[]; isOfToken?: boolean }) {
  if (usage.length === 0) return <Empty>Nothing limits its requests.</Empty>;
  return (
    <ul class="rows">
      {usage.map((limit) => (
        <li key={[limit.window, limit.per, limit.meter].join()}>
          <span>
            <strong>{number(limit.used)}</strong> of {number(limit.limit)} {ofLimit(limit)}
            {creditOf(limit) > 0 && `, and ${number(creditOf(limit))} more granted`}
            {isOfToken && limit.per === 'account' && ', by all tokens of its account'}
          </span>
          <span class="hint">
            {limit.resets_at && limit.window !== 'second' ? `resets ${fromNow(limit.resets_at)}` : ''}
          </span>
          <Bar limit={limit} />
        </li>
      ))}
    </ul>
  );
}

/** The longest window, which is the one that people bill by. */
const mainOf = (usage: readonly Limit[]) => usage.findLast(({ meter }) => !meter) ?? usage.at(-1);

export function usageInWords({ usage, allowances = [] }: Pick<Account, 'usage' | 'allowances'>): string {
  const limit = mainOf(usage);
  const parts = [
    ...allowances.map(({ used, included, meter }) => `${number(used)} of its ${number(included)} included ${meter}`),
    ...(limit ? [`${number(limit.used)} of its limit of ${number(limit.limit)} ${ofLimit(limit)}`] : []),
  ];
  const credit = limit && creditOf(limit) > 0 ? ` Its grants have ${number(creditOf(limit))} left.` : '';
  const isShut = usage.some(({ remaining, meter }) => remaining === 0 && !meter);
  const shut = isShut ? ' A limit is spent, so its requests are being refused.' : '';
  return parts.length > 0 ? `It has used ${parts.join(', and ')}.${credit}${shut}` : 'It has no limit.';
}

export function MainLimit({ usage }: { usage: readonly Limit[] }) {
  const limit = mainOf(usage);
  if (!limit) return <span class="hint">No limit</span>;
  return (
    <div class="gauge">
      <span class="hint">
        {compact(limit.used)} of {compact(limit.limit)} {ofLimit(limit)}
      </span>
      <Bar limit={limit} />
    </div>
  );
}
