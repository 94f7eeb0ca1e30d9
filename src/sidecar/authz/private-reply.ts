// A shared cache in front of Envoy answers with no Check: past a limit, for another site, and after a revoke.

import { isUnrestricted, type Token } from '../../core/token/token.ts';
import type { Header } from '../../envoy/wire/check-response.ts';

/** Joins what the API says, which Check never sees. So a `no-store` stays, and a browser still has its `max-age`. */
export const PRIVATE: Header = ['cache-control', 'private'];

/** The grace of a rotated secret is an end like any other. */
export const needsEveryCheck = (token: Token) => !isUnrestricted(token) || token.graceUntil !== undefined;
