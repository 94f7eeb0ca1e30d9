// As in Apisearch, a token with no rule at all may manage its app's tokens. No edit may lead there by accident.

import type { TokenDraft } from './document.ts';
import { NO_TIMES, stamp } from './document.ts';
import { forCustomers, plainName } from './endpoint.ts';
import { compileToken, isUnrestricted } from './token.ts';

/** Every route but those of the token API. */
const ALL_OTHER_ROUTES = ['/*'];

export const namesTokenApi = (entry: string) =>
  /^(tokens|v1_(put|get|delete)_token(s|_usage)?)$/.test(plainName(entry));

/** A suspension is left aside, since it may end. */
export const hasNoRule = (token: TokenDraft) =>
  !token.account && isUnrestricted(compileToken(stamp({ ...token, suspended: false }, NO_TIMES)));

/** Whether it may use the token API, without being an admin. */
export const managesTokens = (token: TokenDraft) =>
  !token.admin && !token.role && !token.account && (hasNoRule(token) || token.endpoints.some(namesTokenApi));

/** The edited token, with endpoints that keep it from managing tokens, unless it did before or the edit names that right. */
export function keptFromManaging<Draft extends TokenDraft>(draft: Draft, before: TokenDraft): Draft {
  if (!managesTokens(draft) || managesTokens(before)) return draft;
  // Under an account or a role, these names granted nothing.
  const isLeftOver = (entry: string) =>
    (before.account || before.role) && namesTokenApi(entry) && before.endpoints.includes(entry);
  const endpoints = draft.endpoints.filter((entry) => !isLeftOver(entry));
  return { ...draft, endpoints: endpoints.length > 0 ? endpoints : ALL_OTHER_ROUTES };
}

/** A token that loses its account, its role or its last endpoint, gets the `usual` ones in place of all. */
export function withUsualEndpoints<Draft extends TokenDraft>(
  draft: Draft,
  before: TokenDraft,
  usual: readonly string[],
): Draft {
  const isBare = ({ account, role, endpoints }: TokenDraft) => !account && !role && endpoints.length === 0;
  return isBare(draft) && !isBare(before) ? { ...draft, endpoints: [...forCustomers(usual)] } : draft;
}
