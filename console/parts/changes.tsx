import { useState } from 'preact/hooks';
import type { AuditRecord } from '../../src/core/audit/record.ts';
import { spelledChanges, VERBS, WAYS_IN_WORDS } from '../../src/core/audit/words.ts';
import { type Page, pathIn } from '../api.ts';
import { linkTo } from '../route.ts';
import { moment, shortened } from '../words.ts';
import { Facts } from './layout.tsx';
import { Empty, Loaded, useLoad } from './load.tsx';
import { labelOf } from './rules.tsx';

const PAGE_SIZE = 25;

export function Values({ record }: { record: AuditRecord }) {
  return <Facts rows={spelledChanges(record).map(([key, text]) => [labelOf(key), text])} />;
}

export function Change({ record }: { record: AuditRecord }) {
  const { app, by, via, action, kind, object, name, account, confirmed } = record;
  const isLong = ['created', 'deleted', 'revoked', 'rotated', 'grace_ended'].includes(action);
  const link = (
    <>
      {' '}
      the {kind}{' '}
      <a href={linkTo(app, `${kind}s`, object)}>
        <bdi>{name ?? (kind === 'token' ? shortened(object) : object)}</bdi>
      </a>
      {kind === 'token' && account && ` of ${account}`}
    </>
  );
  return (
    <div class="event">
      <p>
        <strong>
          <bdi>{by}</bdi>
        </strong>{' '}
        {VERBS[action]}
        {kind !== 'import' && link} <span class="hint">{kind !== 'import' && WAYS_IN_WORDS[via]}</span>
      </p>
      {!confirmed && <p class="problem">This was cut short, and may not have been made.</p>}
      {isLong ? (
        <details>
          <summary>Details</summary>
          <Values record={record} />
        </details>
      ) : (
        !['suspended', 'resumed', 'reset'].includes(action) && <Values record={record} />
      )}
    </div>
  );
}

export function ChangeList({ app, filter }: { app: string; filter: Record<string, string | undefined> }) {
  const [cursors, setCursors] = useState<string[]>([]);
  const page = useLoad<Page<AuditRecord>>(
    pathIn(app, ['audit'], { ...filter, limit: PAGE_SIZE, after: cursors.at(-1) }),
  );
  const turn = (label: string, to: string[] | false) =>
    to && (
      <button type="button" onClick={() => !page.isBusy && setCursors(to)}>
        {label}
      </button>
    );
  return (
    <Loaded load={page}>
      {({ data, next }) =>
        data.length === 0 ? (
          <Empty>No change is on record.</Empty>
        ) : (
          <>
            <ol class="timeline dated">
              {data.map((record) => (
                <li key={record.id}>
                  <time>{moment(record.at)}</time>
                  <Change record={record} />
                </li>
              ))}
            </ol>
            {(next ?? cursors[0]) && (
              <div class="actions">
                {turn('Newer', cursors.length > 0 && cursors.slice(0, -1))}
                {turn('Older', next !== null && [...cursors, next])}
              </div>
            )}
          </>
        )
      }
    </Loaded>
  );
}
