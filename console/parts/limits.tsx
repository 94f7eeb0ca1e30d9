import type { Limit } from '../api.ts';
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
            {isOfToken && limit.per === 'account' && ', with its account'}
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

/** For a table: the longest window, which is the one that people bill by. */
export function MainLimit({ usage, isOfToken }: { usage: readonly Limit[]; isOfToken?: boolean }) {
  const limit = usage.findLast(({ meter }) => !meter) ?? usage.at(-1);
  if (!limit) return <span class="hint">No limit</span>;
  return (
    <div class="gauge">
      <span class="hint">
        {compact(limit.used)} of {compact(limit.limit)} {ofLimit(limit)}
        {isOfToken && limit.per && <span class="wide">, with its account</span>}
      </span>
      <Bar limit={limit} />
    </div>
  );
}
