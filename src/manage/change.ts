/** `id` is a plan's or an account's id, or a token's newest fingerprint. */
export type Change = { app: string; id: string } & (
  | { kind: 'token'; change: 'saved' | 'revoked' | 'rotated' | 'usage_reset' }
  | { kind: 'plan' | 'account'; change: 'saved' | 'deleted' }
  | { kind: 'account'; change: 'granted' | 'grant_revoked' | 'usage_reset' }
);

/** The fields and the message of a change's log line, which is the same whichever way the change came in. */
export function logLineOf({ kind, change, app, id }: Change, by: string): [fields: object, message: string] {
  const isToken = kind === 'token';
  return [
    { event: isToken ? 'token_change' : 'admin_change', change, app, [kind]: id, by },
    isToken ? 'A token changed.' : `The ${kind} changed.`,
  ];
}
