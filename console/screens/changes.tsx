import { ChangeList } from '../parts/changes.tsx';
import { Heading } from '../parts/layout.tsx';

export function Changes({ app }: { app: string }) {
  return (
    <>
      <Heading title="Changes" detail="Who has changed which plan, account or token, newest first." />
      <div class="card">
        <ChangeList app={app} filter={{}} />
      </div>
    </>
  );
}
