import type { Token } from '../api.ts';
import { TokenForm } from '../forms/token-form.tsx';
import { Action } from '../parts/dialog.tsx';
import { Badge, Heading } from '../parts/layout.tsx';
import { MainLimit } from '../parts/limits.tsx';
import { type Column, Listing } from '../parts/listing.tsx';
import { linkTo } from '../route.ts';
import { fromNow, tokenName } from '../words.ts';

export const linkToToken = ({ app_uuid, id }: Token) => linkTo(app_uuid.id, 'tokens', id);

export const TokenLink = ({ token }: { token: Token }) => (
  <a href={linkToToken(token)}>
    <bdi>{tokenName(token)}</bdi>
  </a>
);

export const TOKEN_COLUMNS: Column<Token>[] = [
  {
    title: 'Token',
    cell: (token) => (
      <>
        <TokenLink token={token} /> {token.state !== 'active' && <Badge state={token.state} />}{' '}
        {token.admin && <Badge state="admin" />}
      </>
    ),
  },
  { title: 'Account', isWide: true, cell: ({ account }) => account ?? <span class="hint">None</span> },
  {
    title: 'Expires',
    isWide: true,
    cell: ({ expires_at }) => (expires_at ? fromNow(expires_at) : <span class="hint">Never</span>),
  },
  { title: 'Usage', cell: ({ usage }) => <MainLimit usage={usage} isOfToken /> },
];

export function NewToken({ app, account }: { app: string; account?: string }) {
  return (
    <Action label="New token" look="primary">
      {(close) => (
        <TokenForm
          app={app}
          account={account}
          onClose={close}
          onSaved={(token) => location.assign(linkToToken(token))}
        />
      )}
    </Action>
  );
}

export function Tokens({ app }: { app: string }) {
  return (
    <>
      <Heading title="Tokens">
        <NewToken app={app} />
      </Heading>
      <div class="card stack">
        <Listing
          app={app}
          noun="token"
          search="Name, account or fingerprint"
          columns={TOKEN_COLUMNS}
          ifEmpty="No tokens yet. A token is what a caller sends with each request."
        />
      </div>
    </>
  );
}
