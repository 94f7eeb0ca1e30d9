import { useState } from 'preact/hooks';
import type { RuleLists } from '../../src/core/token/rule-lists.ts';
import { call, pathIn, type Token } from '../api.ts';
import { Dialog, NewSecret } from '../parts/dialog.tsx';
import { changed, Field, Form, linesOf, type Values } from '../parts/form.tsx';
import { RULE_NAMES, RuleFields, type RuleName, spelled } from '../parts/rules.tsx';
import { tokenName } from '../words.ts';

const OUTSIDE_METADATA: readonly RuleName[] = ['apis', 'endpoints', 'indices', 'ips', 'visitor_limits'];
const pathOf = (name: RuleName) => (OUTSIDE_METADATA.includes(name) ? name : `metadata.${name}`);

export function rulesOf({ metadata, apis, endpoints, indices, ips, visitor_limits }: Token): RuleLists {
  return { ...metadata, apis, endpoints, indices: indices.map(({ id }) => id), ips, visitor_limits };
}

function valuesOf(token: Token): Values {
  const lists = rulesOf(token);
  return {
    'metadata.name': token.metadata.name ?? '',
    account: token.account ?? '',
    expires_at: token.expires_at ? new Date(token.expires_at * 1000).toISOString().slice(0, 10) : '',
    ...Object.fromEntries(RULE_NAMES.map((name) => [pathOf(name), spelled(name, lists[name]).join('\n')])),
  };
}

/** A null removes a key. */
function changesIn(values: Values, before: Values): object {
  const changes: Record<string, unknown> = {};
  const metadata: Record<string, unknown> = {};
  for (const [path, typed] of changed(values, before)) {
    const name = path.replace('metadata.', '');
    const isList = RULE_NAMES.some((each) => each === name);
    (name === path ? changes : metadata)[name] = typed.trim() === '' ? null : isList ? linesOf(typed) : typed;
  }
  return { ...changes, metadata };
}

interface Props {
  app: string;
  /** Absent for a new one. */
  token?: Token;
  /** The account that a new one is for. */
  account?: string;
  onSaved(token: Token): void;
  onClose(): void;
}

export function TokenForm({ app, token, account, onSaved, onClose }: Props) {
  const [made, setMade] = useState<Token & { secret: string }>();
  const before = token ? valuesOf(token) : {};

  function finish(saved: Token): void {
    onSaved(saved);
    onClose();
  }
  async function save(values: Values): Promise<void> {
    const changes = changesIn(values, before);
    if (token) finish(await call('PATCH', pathIn(app, ['tokens', token.uuid.id]), changes));
    else if (values.principal?.trim()) finish(await call('POST', pathIn(app, ['tokens']), changes));
    else setMade(await call('POST', pathIn(app, ['tokens']), changes));
  }

  if (made) return <NewSecret secret={made.secret} onClose={() => finish(made)} />;
  return (
    <Dialog title={token ? `Edit ${tokenName(token)}` : 'New token'} onClose={onClose}>
      <Form submit={token ? 'Save' : 'Create token'} onSubmit={save} onCancel={onClose}>
        <Field name="metadata.name" label="Name" value={before['metadata.name']} />
        <div class="pair">
          <Field
            name="account"
            label="Account"
            value={before.account ?? account}
            hint={
              token?.account
                ? "Without one, it loses its plan's limits and hidden fields."
                : "Its id. The rules below only narrow its plan's."
            }
          />
          <Field
            name="expires_at"
            label="Last day"
            type="date"
            value={before.expires_at}
            hint="In UTC. Empty is for ever."
          />
        </div>
        {!token && (
          <Field
            name="principal"
            label="Workload"
            hint="For a service in your mesh, the name in its certificate, such as spiffe://cluster.local/ns/shop/sa/reports. The token then has no secret."
          />
        )}
        <RuleFields
          lists={token ? rulesOf(token) : {}}
          pathOf={pathOf}
          endpointsHint="One a line. Empty gives its plan's, or the profile's usual ones."
        />
      </Form>
    </Dialog>
  );
}
