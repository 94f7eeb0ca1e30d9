import type { AuditRecord } from '../../src/core/audit/record.ts';
import { pathIn } from '../api.ts';
import { ChangeList, Values } from '../parts/changes.tsx';
import { Download } from '../parts/history.tsx';
import { Badge, Card, Heading } from '../parts/layout.tsx';
import { Loaded, useLoad } from '../parts/load.tsx';
import { linkTo } from '../route.ts';
import { moment, shortened } from '../words.ts';

export function RevokedToken({ app, id }: { app: string; id: string }) {
  const load = useLoad<AuditRecord>(pathIn(app, ['revoked-tokens', id]));
  function page(revoke: AuditRecord) {
    const { object, name, account, by, at } = revoke;
    const detail = (
      <>
        <Badge state="revoked" /> {shortened(object)}
        {account && ' · of '}
        {account && <a href={linkTo(app, 'accounts', account)}>{account}</a>}
      </>
    );
    return (
      <>
        <Heading title={name ?? shortened(object)} detail={detail}>
          <Download app={app} token={object} isRevoked />
        </Heading>
        <p class="notice">
          <bdi>{by}</bdi> revoked this token at {moment(at)}. Whoever sends its secret is told that the token is not
          known.
        </p>
        <div class="pair top">
          <Card title="Changes">
            <ChangeList app={app} filter={{ token: object }} />
          </Card>
          <Card title="What it was">
            <Values
              record={{
                ...revoke,
                action: 'created',
                changes: revoke.changes.map((each) => ({ ...each, after: each.before })),
              }}
            />
          </Card>
        </div>
      </>
    );
  }
  return <Loaded load={load}>{page}</Loaded>;
}
