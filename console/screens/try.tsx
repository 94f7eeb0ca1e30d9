import { useState } from 'preact/hooks';
import { withAnyDepthJoined } from '../../src/core/fields/any-depth.ts';
import { call, pathIn, type Verdict } from '../api.ts';
import { Field, Form, linesOf, type Values } from '../parts/form.tsx';
import { Badge, Card, Facts, Heading } from '../parts/layout.tsx';
import { Limits } from '../parts/limits.tsx';
import { Empty } from '../parts/load.tsx';
import { count } from '../words.ts';

const METHODS = ['GET', 'POST', 'PUT', 'PATCH', 'DELETE', 'HEAD'].map((method) => [method, method] as const);

export function Try({ app, id }: { app: string; id: string }) {
  const [tried, setTried] = useState<{ verdict: Verdict; pasted: string }>();

  async function ask({ headers, reply = '', address, ...rest }: Values): Promise<void> {
    setTried(undefined);
    const question = {
      ...rest,
      headers: linesOf(headers),
      address: address || undefined,
      reply: reply.trim() || undefined,
    };
    setTried({ verdict: await call('POST', pathIn(app, ['explain']), question), pasted: reply });
  }

  return (
    <>
      <Heading
        title="Try a request"
        detail="See what Tollgate would do. Nothing is sent to your API, and nothing is charged."
      />
      <div class="pair top">
        <Card title="Request">
          <Form submit="Try it" onSubmit={ask}>
            <Field
              name="token"
              label="Token"
              value={id}
              hint="Its secret or its fingerprint. The start that its page shows is enough."
            />
            <div class="line">
              <Field name="method" label="Method" options={METHODS} />
              <Field
                name="url"
                label="Path"
                hint="As a caller sends it, with its query. With several APIs, give the whole URL."
              />
            </div>
            <Field name="headers" label="Headers" rows={2} hint="One a line, as in Referer: https://shop.example/" />
            <Field
              name="reply"
              label="A reply of your API"
              rows={5}
              hint="Paste some JSON to see what the caller would get."
            />
            <details>
              <summary>Body and address</summary>
              <div class="stack">
                <Field name="body" label="Body" rows={3} />
                <Field name="address" label="The caller's address" placeholder="127.0.0.1" />
              </div>
            </details>
          </Form>
        </Card>
        <Card title="Verdict">
          <div class="stack" aria-live="polite">
            {tried ? <Outcome verdict={tried.verdict} /> : <Empty>Describe a request, and try it.</Empty>}
          </div>
        </Card>
      </div>
      {tried?.verdict.reply !== undefined && (
        <div class="pair">
          <Card title="Your API sends">
            <pre>{tried.pasted}</pre>
          </Card>
          <Card title="The caller gets">
            <pre>{tried.verdict.reply}</pre>
          </Card>
        </div>
      )}
    </>
  );
}

function Outcome({ verdict }: { verdict: Verdict }) {
  const paths = (list: readonly string[] = []) =>
    list.length > 0 && withAnyDepthJoined(list).map((path) => <code key={path}>{path}</code>);
  return (
    <>
      <p>
        <Badge state={verdict.reason ? 'refused' : 'admitted'} />{' '}
        {verdict.reason && `${verdict.status} ${verdict.reason}`}
      </p>
      <Facts
        rows={[
          ['Why', verdict.message],
          ['Rule', verdict.rule && <code>{verdict.rule}</code>],
          ['Only reported', verdict.reported],
          ['Mode', !verdict.enforced && 'Shadow, so nothing is refused or removed'],
          ['API', verdict.api],
          ['Route', verdict.route],
          ['Account', verdict.account && `${verdict.account}, on ${verdict.plan}`],
          ['Cost', verdict.cost !== undefined && count(verdict.cost, 'unit')],
          ['Sees only', paths(verdict.allowed_fields)],
          ['And of those only', paths(verdict.plan_allowed_fields)],
          ['Never sees', paths(verdict.hidden_fields)],
        ]}
      />
      {verdict.usage.length > 0 && <Limits usage={verdict.usage} isOfToken />}
    </>
  );
}
