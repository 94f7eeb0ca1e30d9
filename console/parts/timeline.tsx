// The story of an account or a token: its use, its refusals and its changes, newest first.
import type { ComponentChildren } from 'preact';
import { useState } from 'preact/hooks';
import type { AuditRecord } from '../../src/core/audit/record.ts';
import type { RefusalReport } from '../../src/store/records/refusals.ts';
import { call, type Day, type Page, pathIn } from '../api.ts';
import { linkTo } from '../route.ts';
import { clock, count, dayAt, number, shortDay, shortened } from '../words.ts';
import { Change } from './changes.tsx';
import { daysOf, type Whose } from './history.tsx';
import { Badge, Card } from './layout.tsx';
import { Loaded, useLoad } from './load.tsx';

const [FIRST_SHOWN, MOST_CHANGES, DAYS_OF_USE, DAYS_ALWAYS_SHOWN] = [6, 200, 90, 3];

type Refused = RefusalReport['latest'][number];
type Happening = { at: number; key: string } & ({ record: AuditRecord } | { run: Refused[] });

async function storyOf(whose: Whose) {
  const { app, account, token } = whose;
  const [changes, refusals, use] = await Promise.all([
    call<Page<AuditRecord>>(
      'GET',
      pathIn(app, ['audit'], { ...(token ? { token } : { account }), limit: MOST_CHANGES }),
    ),
    call<RefusalReport>('GET', pathIn(app, [...(token ? ['tokens', token] : ['accounts', account ?? '']), 'refusals'])),
    daysOf(whose, DAYS_OF_USE),
  ]);
  return {
    happenings: inOrder(changes.data, refusals.latest),
    refusals: refusals.days,
    use,
    isCut: changes.next !== null,
  };
}

/** Refusals in a row for one rule make one entry, or they would bury the changes. */
function inOrder(records: readonly AuditRecord[], refusals: readonly Refused[]): Happening[] {
  const all: Happening[] = [
    ...refusals.map((refused, i) => ({ at: refused.at, key: String(i), run: [refused] })),
    ...records.map((record) => ({ at: record.at, key: record.id, record })),
  ];
  const kindOf = (each: Happening | undefined) => each && 'run' in each && [dayAt(each.at), each.run[0]?.rule].join();
  const joined: Happening[] = [];
  for (const each of all.sort((a, b) => b.at - a.at)) {
    const last = joined.at(-1);
    if (last && 'run' in last && 'run' in each && kindOf(last) === kindOf(each)) last.run.push(...each.run);
    else joined.push(each);
  }
  return joined;
}

/** `children` say how things stand now. */
export function Timeline({ children, version, ...whose }: Whose & { children: ComponentChildren; version: string }) {
  const story = useLoad(version, () => storyOf(whose));
  const [isWhole, setWhole] = useState(false);
  return (
    <Card title="What happened" aside={<span class="hint">Times are in UTC</span>}>
      <ol class="timeline">
        <li>
          <strong>Now</strong>
          <p>{children}</p>
        </li>
      </ol>
      <Loaded load={story}>
        {({ happenings, refusals, use, isCut }) => {
          const lastUsed = use.filter(({ requests }) => requests > 0).slice(-DAYS_ALWAYS_SHOWN);
          const shown = isWhole ? happenings : happenings.slice(0, FIRST_SHOWN);
          const all = [
            ...new Set([...happenings.map(({ at }) => dayAt(at)), ...[...refusals, ...lastUsed].map(({ day }) => day)]),
          ]
            .sort()
            .reverse();
          const oldest = shown.length < happenings.length ? dayAt(shown.at(-1)?.at ?? 0) : '';
          const days = isWhole ? all : all.filter((day) => day >= oldest).slice(0, FIRST_SHOWN);
          return (
            <>
              {days.map((day) => (
                <ol class="timeline" key={day}>
                  <li>
                    <strong>{shortDay(day)}</strong>
                    <p class="hint">{sumOf(day, use, refusals)}</p>
                  </li>
                  {shown
                    .filter(({ at }) => dayAt(at) === day)
                    .map((each) => (
                      <li key={each.key}>
                        <time>{clock(each.at)}</time>
                        {'run' in each ? <Refusals app={whose.app} run={each.run} /> : <Change record={each.record} />}
                      </li>
                    ))}
                </ol>
              ))}
              {isWhole && isCut && <p class="hint">The command tollgate audit has the older changes.</p>}
              {(shown.length < happenings.length || days.length < all.length) && (
                <div>
                  <button type="button" onClick={() => setWhole(true)}>
                    Show earlier
                  </button>
                </div>
              )}
            </>
          );
        }}
      </Loaded>
    </Card>
  );
}

function sumOf(day: string, use: readonly Day[], refusals: RefusalReport['days']): string {
  const admitted = use
    .filter((each) => each.day === day)
    .map(({ requests }) => `${count(requests, 'request')} admitted`);
  const refused = refusals
    .filter((each) => each.day === day)
    .map((each) => `${number(each.count)} refused for ${each.reason}`);
  return [...admitted, ...refused].join(', ');
}

function Refusals({ app, run }: { app: string; run: readonly Refused[] }) {
  const [{ rule }] = run as [Refused];
  const since = run.length > 1 ? `The last ${run.length}, since ${clock(run.at(-1)?.at ?? 0)}` : 'The request';
  return (
    <div class="event">
      <p>
        <Badge state="refused" /> {rule}
      </p>
      <details>
        <summary>{since}</summary>
        <ul class="rows hint">
          {run.map(({ at, reason, api, method, route, request_id, token, name }, i) => (
            <li key={i}>
              <span>
                {clock(at)} · {reason} · {method} {api && `${api}: `}
                {route} ·{' '}
                <a href={linkTo(app, 'tokens', token)}>
                  <bdi>{name ?? shortened(token)}</bdi>
                </a>{' '}
                {request_id && <code>{request_id}</code>}
              </span>
            </li>
          ))}
        </ul>
      </details>
    </div>
  );
}
